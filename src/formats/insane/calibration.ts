import * as v from "valibot";
import { checked } from "../../codecs/text/json";
import { parseYaml } from "../../codecs/text/yaml";
import { openCvDistortion, type PinholeSpec } from "../../geometry/lenses/pinhole";
import { invert, isFinitePose, type Pose, poseFromRows } from "../../geometry/pose";

export interface NavCalibration {
  lens: PinholeSpec;
  imuFromCamera: Pose;
}

const numbers = (count: number): v.GenericSchema<number[]> =>
  v.pipe(v.array(v.pipe(v.number(), v.finite())), v.length(count));

const DOCUMENT = v.object({
  nav_cam_radtan: v.object({ intrinsics: numbers(4), distortion_coeffs: numbers(4), resolution: numbers(2) }),
  nav_cam_extr: v.object({ t_cam_px4imu: v.array(numbers(4)) }),
});

/** The navigation camera's blocks, which are in Kalibr's style. */
export function parseCalibration(text: string): NavCalibration {
  const { nav_cam_radtan: camera, nav_cam_extr: mount } = checked(DOCUMENT, parseYaml(text));
  const [fx, fy, cx, cy] = camera.intrinsics;
  const [width, height] = camera.resolution;
  const cameraFromImu = poseFromRows(mount.t_cam_px4imu);
  if (!isFinitePose(cameraFromImu)) throw new Error("T_cam_px4imu is not a valid pose");
  return {
    lens: {
      model: "pinhole",
      width,
      height,
      pixelCentre: 0,
      fx,
      fy,
      cx,
      cy,
      ...openCvDistortion(camera.distortion_coeffs),
    },
    imuFromCamera: invert(cameraFromImu),
  };
}
