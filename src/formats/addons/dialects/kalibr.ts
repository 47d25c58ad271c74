import { colmapLens } from "../../../geometry/lenses/colmap";
import { openCvDistortion } from "../../../geometry/lenses/pinhole";
import { type Calibration, type LensStatement, type MountStatement, type Subject, subject } from "../statements";
import type { Entry } from "./entry";
import { focalOfList, type LensMaker, matrixPose, openCvLens, sizeIn } from "./parts";

function lensIn(camera: Entry): Pick<LensStatement, "lens"> {
  const model = camera.get("camera_model");
  const name = model?.text?.toLowerCase() ?? "pinhole";
  const distortion = camera.get("distortion_model");
  const terms = camera.get("distortion_coeffs", "distortion_coefficients");
  const extra = name === "omni" ? 1 : name === "ds" || name === "eucm" ? 2 : 0;
  if (extra === 0 && name !== "pinhole") model?.fail(`is "${name.slice(0, 40)}", not pinhole, omni, ds or eucm`);
  const intrinsics = camera.need("intrinsics").numbers(4 + extra);
  const focal = focalOfList(intrinsics.slice(extra));
  const [first, second] = intrinsics;
  const kind = distortion?.text?.toLowerCase();
  if (extra > 0 && kind && kind !== "none" && (name !== "omni" || !kind.startsWith("rad")))
    distortion?.fail(`is "${kind.slice(0, 40)}", which does not go with the camera model ${name}`);
  let lens: LensMaker;
  if (name === "omni") {
    const { radial, tangential } = openCvDistortion(terms?.numbers(4, 0) ?? []);
    lens = (size) => ({ model: "mei", ...size, pixelCentre: 0, ...focal, xi: first, radial, tangential });
  } else if (extra === 2) {
    const shape = name === "ds" ? { xi: first, alpha: second, beta: 1 } : { xi: 0, alpha: first, beta: second };
    lens = (size) => ({ model: "double-sphere", ...size, pixelCentre: 0, ...focal, ...shape });
  } else if (kind === "fov") {
    const omega = camera.need("distortion_coeffs").number;
    lens = ({ width, height }) => ({ ...colmapLens("FOV", width, height, [...intrinsics, omega]), pixelCentre: 0 });
  } else return openCvLens(focal, kind === "none" ? undefined : terms, distortion);
  return { lens };
}

export function kalibr(document: Entry): Calibration | undefined {
  const entries = document.children.filter(
    (child) => /^cam\d+$/i.test(child.key) && child.get("intrinsics", "T_cam_imu", "T_imu_cam", "T_cn_cnm1"),
  );
  if (entries.length === 0) return undefined;
  const cameras = new Map<number, Subject>();
  const calibration = { dialect: "Kalibr", lenses: [], mounts: [], clocks: [] } as Required<
    Pick<Calibration, "dialect" | "lenses" | "mounts" | "clocks">
  >;
  const imus = new Map<string | undefined, Subject>();
  for (const entry of entries) {
    const [topic, label] = [entry.get("rostopic")?.text, entries.length > 1 ? entry.key : undefined];
    cameras.set(Number(entry.key.slice(3)), { ...subject("camera", topic), weakName: entry.key, label });
  }
  for (const entry of entries) {
    const index = Number(entry.key.slice(3));
    const child = cameras.get(index) as Subject;
    if (entry.get("intrinsics")) calibration.lenses.push({ camera: child, size: sizeIn(entry), ...lensIn(entry) });
    // Rigscope's own files say what stands in for the IMU.
    const frame = entry.get("imu_frame")?.text;
    const imu = imus.get(frame) ?? subject("imu", frame);
    imus.set(frame, imu);
    const ways: [string, Subject | undefined, MountStatement["reads"]][] = [
      ["T_cam_imu", imu, "childFromParent"],
      ["T_imu_cam", imu, "parentFromChild"],
      ["T_cn_cnm1", cameras.get(index - 1), "childFromParent"],
    ];
    const [key, parent, reads] = ways.find(([name, other]) => other && entry.get(name)) ?? [];
    if (key && parent) calibration.mounts.push({ child, parent, matrix: matrixPose(entry.need(key)), reads });
    const shift = entry.get("timeshift_cam_imu");
    if (shift) calibration.clocks.push({ sensor: child, offsetUs: Math.round(shift.number * 1e6) });
  }
  return calibration;
}

/** Its lens has Kalibr's keys. */
export function euroc(document: Entry): Calibration | undefined {
  const mount = document.get("T_BS");
  if (!mount) return undefined;
  const type = document.get("sensor_type")?.text?.toLowerCase() ?? "pointcloud";
  const hasLens = document.get("intrinsics") !== undefined;
  const isSensor = hasLens || /camera|point|lidar|laser|radar/.test(type);
  const role = hasLens || type === "camera" ? "camera" : "points";
  const child = isSensor ? subject(role) : subject("exact", type);
  return {
    dialect: "EuRoC",
    lenses: hasLens ? [{ camera: child, size: sizeIn(document), ...lensIn(document) }] : [],
    mounts: [{ child, parent: subject("body"), matrix: matrixPose(mount), reads: "parentFromChild" }],
  };
}
