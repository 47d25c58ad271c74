import { greyImage } from "../scans";

export const TRUTH = "mars_1_sensors/ground_truth/ground_truth_80hz.csv";
export const LIST = "mars_1_nav_cam/nav_cam_timestamps.csv";
export const MARS = "insane_sensor_calib_preprocessed/camera_calibration_mars.yaml";

/** The camera is 0.25 m ahead of the IMU and looks down. */
const calibration = (fx: number) => `nav_cam_radtan:
  intrinsics: [${fx}, 41.0, 32.0, 24.0]
  distortion_model: radtan
  distortion_coeffs: [-0.2, 0.08, 0.001, 0.002]
  resolution: [64, 48]
nav_cam_extr:
  T_cam_px4imu:
  - [-1.0, 0, 0, 0.25]
  - [0, 1.0, 0, 0]
  - [0, 0, -1.0, 0]
  - [0, 0, 0, 1.0]
`;

export const FLIGHT = {
  // Heading north. The quaternion changes its sign, as it does in the real files.
  [TRUTH]:
    "t, p_x, p_y, p_z, q_w, q_x, q_y, q_z\n100.0, 0, 0, 5.0, 0.7071, 0, 0, 0.7071\n100.5, 2.0, 0, 5.0, -0.7071, 0, 0, -0.7071\n",
  "mars_1_sensors/px4_imu.csv": "t, a_x, a_y, a_z, w_x, w_y, w_z\n100.0, 1, 2, 9.8, 0.1, 0.2, 0.3\n",
  "mars_1_sensors/px4_baro.csv": "t, p\n100.0, 95000\n",
  "mars_1_sensors/px4_gps.csv":
    "t, lat, long, alt, p_x, p_y, p_z, cov_p_x, cov_p_y, cov_p_z,\n100.0, 30.6, 34.8, 500, 0, 0, 0, 1, 1, 1\n",
  "mars_1_sensors/rs_odom.csv":
    "t, p_x, p_y, p_z, q_w, q_x, q_y, q_z\n100.0, 7, 0, 0, 1, 0, 0, 0\n100.5, 7, 0, 0, 1, 0, 0, 0\n",
  [LIST]: "#img_no, t[ns], filename\n1, 100.25, 1\n2, 100.3, 2\n",
  "mars_1_nav_cam/img/1.png": greyImage(64, 48),
  "mars_1_stereo_cam/stereo_cam_timestamps.csv": "#img_no, t[ns], filename\n1, 100.1, 1_c2\n2, 100.1, 2_c1\n",
  "mars_1_stereo_cam/img/1_c2.png": greyImage(8, 8),
  "mars_1_stereo_cam/img/2_c1.png": greyImage(8, 8),
  [MARS]: calibration(40),
  "insane_sensor_calib_preprocessed/camera_calibration_klu1.yaml": calibration(50),
};
