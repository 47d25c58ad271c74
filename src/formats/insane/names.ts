/** Tables that no other layout has. The publisher's importer, too, finds them by name at any depth. */
export const TELLING_FILE =
  /^((nav|stereo)_cam_timestamps|ground_truth_80?hz|transition_gt_in_\w+|mocap_vehicle_data|px4_(imu|baro)|(uwb|lrf)_range)\.csv$/i;

/** The group is the campaign that it belongs to. */
export const CALIBRATION_FILE = /^camera_calibration_(mars|klu\d)\.ya?ml$/i;
