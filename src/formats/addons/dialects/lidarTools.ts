import { openCvDistortion } from "../../../geometry/lenses/pinhole";
import { roleOfName } from "../names";
import { type Calibration, type LensStatement, type MountStatement, type Subject, subject } from "../statements";
import { Entry } from "./entry";
import { focalOfList, focalOfMatrix, matrixPose, openCvLens, quaternionPose, rotationPose, sizeIn } from "./parts";

/** The mount between two subjects, from the matrix that leads from one to the other. A camera is always the child. */
export function mountBetween(from: Subject, to: Subject): Pick<MountStatement, "child" | "parent" | "reads"> {
  const rank = ({ role }: Subject): number => (role === "camera" ? 2 : role === "points" ? 1 : 0);
  return rank(to) > rank(from)
    ? { child: to, parent: from, reads: "childFromParent" }
    : { child: from, parent: to, reads: "parentFromChild" };
}

export function openCalib(document: Entry): Calibration | undefined {
  const entries = document.holders("param").filter((entry) => entry.need("param").get("cam_K", "sensor_calib"));
  if (entries.length === 0) return undefined;
  const calibration: Calibration = { dialect: "OpenCalib", lenses: [], mounts: [] };
  for (const entry of entries) {
    const param = entry.need("param");
    const [name, target] = ["sensor_name", "target_sensor_name"].map((key) => entry.get(key)?.text);
    const matrix = param.get("cam_K");
    if (matrix) {
      const camera = { ...subject("camera", name), label: entries.length > 1 ? name : undefined };
      const lens = openCvLens(focalOfMatrix(matrix), param.get("cam_dist"));
      calibration.lenses?.push({ camera, size: sizeIn(param), ...lens });
    }
    const mount = param.get("sensor_calib");
    if (!mount) continue;
    const [fromRole, toRole] = [name, target].map((one) => roleOfName(one ?? ""));
    const from = subject(fromRole ?? (toRole === "points" ? "camera" : "points"), name);
    const to = subject(toRole ?? (from.role === "camera" ? "points" : "camera"), target);
    if (from.role === to.role || entries.length > 1) [from.label, to.label] = [name, target];
    calibration.mounts?.push({ ...mountBetween(from, to), matrix: matrixPose(mount) });
  }
  return calibration;
}

export function koide3(document: Entry): Calibration | undefined {
  const entry = document.get("camera");
  const results = document.get("results");
  if (!entry?.get("intrinsics") && !results?.get("T_lidar_camera")) return undefined;
  const meta = document.get("meta");
  const camera = subject("camera", meta?.get("image_topic")?.text);
  const lenses: LensStatement[] = [];
  const [model, terms] = [entry?.get("camera_model"), entry?.get("distortion_coeffs")];
  if (entry && model?.text === "omnidir") {
    const intrinsics = entry.need("intrinsics").numbers(5);
    const { radial, tangential } = openCvDistortion(terms?.numbers(4) ?? []);
    const shape = { ...focalOfList(intrinsics), xi: intrinsics[4], radial, tangential };
    lenses.push({ camera, lens: (size) => ({ model: "mei", ...size, pixelCentre: 0, ...shape }) });
  } else if (entry) {
    lenses.push({ camera, ...openCvLens(focalOfList(entry.need("intrinsics").numbers(4)), terms, model) });
  }
  // The `init_` entries are only where the search began.
  const mount = results?.get("T_lidar_camera");
  const numbers = mount?.numbers(7) ?? [];
  const matrix = mount && quaternionPose(mount, numbers.slice(3), numbers.slice(0, 3));
  const parent = subject("points", meta?.get("points_topic")?.text);
  return { dialect: "koide3", lenses, mounts: matrix && [{ child: camera, parent, matrix, reads: "parentFromChild" }] };
}

export function fastLivo(document: Entry): Calibration | undefined {
  const [optics] = document.holders("cam_fx");
  const [mount] = document.holders("Rcl");
  const [imu] = document.holders("extrinsic_R");
  if (!optics && !mount && !imu) return undefined;
  const camera = subject("camera", document.find("img_topic")?.text);
  const lidar = subject("points", document.find("lid_topic")?.text);
  const lenses: LensStatement[] = [];
  if (optics) {
    const focal = focalOfList(["cam_fx", "cam_fy", "cam_cx", "cam_cy"].map((key) => optics.need(key).number));
    const terms = [0, 1, 2, 3, 4].map((at) => optics.get(`cam_d${at}`, `k${at + 1}`)?.number ?? 0);
    // `scale` shrinks the tool's working copy, not the stored images.
    const lens = openCvLens(focal, new Entry(terms, "cam_d0 to cam_d4"), optics.get("cam_model"));
    lenses.push({ camera, size: sizeIn(optics), ...lens });
  }
  const mounts: MountStatement[] = [];
  if (mount) {
    const matrix = rotationPose(mount.need("Rcl"), mount.need("Pcl"));
    mounts.push({ child: camera, parent: lidar, matrix, reads: "childFromParent" });
  }
  if (imu) {
    const matrix = rotationPose(imu.need("extrinsic_R"), imu.need("extrinsic_T"));
    mounts.push({ child: subject("exact", "imu"), parent: lidar, matrix, reads: "childFromParent" });
  }
  const offset = document.find("img_time_offset");
  const clocks = offset && [{ sensor: camera, offsetUs: Math.round(offset.number * 1e6) }];
  return { dialect: "FAST-LIVO", lenses, mounts, clocks };
}
