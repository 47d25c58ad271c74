import { openCvTerms } from "../../../formats/addons/rigFile/lens";
import { clockOffsetUs, matrixRows } from "../../../formats/addons/rigFile/write";
import type { FisheyeSpec } from "../../../geometry/lenses/fisheye";
import { compose, invert } from "../../../geometry/pose";
import { changesOf } from "../../../recording/changes";
import { oneLine } from "../names";
import { type CameraLens, cameraMatrix, cameraMountOf, type Job, openCvLensOf, refuse } from "./job";

/** YAML 1.1, which PyYAML reads, takes a number for a float only where it has a point. */
function float(value: number): string {
  return String(value).replace(/^(-?\d+)(?=e|$)/, "$1.0");
}

const list = (values: number[]): string => `[${values.map(float).join(", ")}]`;
const quoted = (text: string): string => JSON.stringify(oneLine(text));
const comment = (text: string): string => `# ${oneLine(text)}`;

function fisheyeTerms(job: Job, camera: CameraLens, { radial, maxAngle }: FisheyeSpec): number[] {
  if (radial.slice(4).some(Boolean)) refuse(job, camera, "a fisheye of more than four terms");
  if (maxAngle !== undefined)
    job.warn(
      `The ${job.format} form has no place for the widest angle of ${camera.sensor.id}, so rays beyond it may land in the image.`,
    );
  return [0, 1, 2, 3].map((at) => radial[at] ?? 0);
}

function matrix(name: string, rows: number[][], indent = ""): string[] {
  const members = [`rows: ${rows.length}`, `cols: ${rows[0].length}`, `data: ${list(rows.flat())}`];
  return [`${indent}${name}:`, ...members.map((member) => `${indent}  ${member}`)];
}

export function rosText(job: Job): string {
  const [camera] = job.cameras;
  const { sensor } = camera;
  const lens = openCvLensOf(job, camera);
  if (lens.model !== "pinhole" && lens.model !== "fisheye") return refuse(job, camera, `its ${lens.model} lens`);
  const terms = lens.model === "pinhole" ? openCvTerms(lens) : fisheyeTerms(job, camera, lens);
  if (terms.length > 8) refuse(job, camera, "thin-prism or tilt terms");
  const model = lens.model === "fisheye" ? "equidistant" : terms.length === 5 ? "plumb_bob" : "rational_polynomial";
  const k = cameraMatrix(lens);
  const lines = [
    ...changesOf(job.recording).map(comment),
    `image_width: ${lens.width}`,
    `image_height: ${lens.height}`,
    `camera_name: ${quoted(sensor.id)}`,
    ...matrix("camera_matrix", k),
    `distortion_model: ${model}`,
    ...matrix("distortion_coefficients", [terms]),
    ...matrix("rectification_matrix", cameraMatrix({ fx: 1, fy: 1, cx: 0, cy: 0 })),
    ...matrix(
      "projection_matrix",
      k.map((row) => [...row, 0]),
    ),
  ];
  const mount = cameraMountOf(job, sensor);
  if (mount) {
    lines.push(
      comment(`ROS passes over what follows. The matrix takes a point from ${sensor.id} to ${mount.parent}.`),
      "mount:",
      `  parent: ${quoted(mount.parent)}`,
      ...matrix("parent_from_camera", matrixRows(mount.parentFromCamera), "  "),
    );
  }
  return `${[...lines, `time_offset_us: ${clockOffsetUs(sensor)}`].join("\n")}\n`;
}

function kalibrLens(job: Job, camera: CameraLens): string[] {
  const lens = openCvLensOf(job, camera);
  const lines = (model: string, intrinsics: number[], distortion: string, terms: number[]): string[] => [
    `camera_model: ${model}`,
    `intrinsics: ${list(intrinsics)}`,
    `distortion_model: ${distortion}`,
    `distortion_coeffs: ${list(terms)}`,
    `resolution: [${lens.width}, ${lens.height}]`,
  ];
  if (!("fx" in lens)) return refuse(job, camera, `its ${lens.model} lens`);
  if ("skew" in lens && lens.skew) refuse(job, camera, "a lens with skew");
  const { fx, fy, cx, cy } = lens;
  if (lens.model === "fisheye")
    return lines("pinhole", [fx, fy, cx, cy], "equidistant", fisheyeTerms(job, camera, lens));
  if (lens.model === "pinhole" || lens.model === "mei") {
    const terms = openCvTerms({ ...lens, model: "pinhole" });
    if (terms.slice(4).some(Boolean)) refuse(job, camera, "terms of distortion beyond k1 k2 p1 p2");
    const xi = lens.model === "mei" ? [lens.xi] : [];
    return lines(lens.model === "mei" ? "omni" : "pinhole", [...xi, fx, fy, cx, cy], "radtan", terms.slice(0, 4));
  }
  if (lens.model === "double-sphere" && lens.beta === 1)
    return lines("ds", [lens.xi, lens.alpha, fx, fy, cx, cy], "none", []);
  if (lens.model === "double-sphere" && lens.xi === 0)
    return lines("eucm", [lens.alpha, lens.beta, fx, fy, cx, cy], "none", []);
  if (lens.model !== "arctangent" || lens.centre?.some(Boolean)) return refuse(job, camera, `its ${lens.model} lens`);
  const omega = 2 * Math.atan(lens.gamma / 2);
  const factor = omega === 0 ? 1 : omega / lens.gamma;
  return lines("pinhole", [fx * factor, fy * factor, cx, cy], "fov", [omega]);
}

export function kalibrText(job: Job): string {
  const mounts = job.cameras.map(({ sensor }) => cameraMountOf(job, sensor));
  const blocks = job.cameras.flatMap((camera, at) => {
    const { id } = camera.sensor;
    const [mount, previous] = [mounts[at], mounts[at - 1]];
    const lines = [
      `rostopic: ${quoted(id)}`,
      ...kalibrLens(job, camera),
      `timeshift_cam_imu: ${float(clockOffsetUs(camera.sensor) / 1e6)}`,
    ];
    if (mount) {
      const cameraFromParent = invert(mount.parentFromCamera);
      const rows = (name: string, pose: Float64Array, from: string): string[] => [
        comment(`${name} takes a point from ${from} to ${id}.`),
        `${name}:`,
        ...matrixRows(pose).map((row) => `- ${list(row)}`),
      ];
      lines.push(`imu_frame: ${quoted(mount.parent)}`, ...rows("T_cam_imu", cameraFromParent, mount.parent));
      if (previous?.parent === mount.parent)
        lines.push(
          ...rows("T_cn_cnm1", compose(cameraFromParent, previous.parentFromCamera), job.cameras[at - 1].sensor.id),
        );
    }
    return [`cam${at}:`, ...lines.map((line) => `  ${line}`)];
  });
  return `${[...changesOf(job.recording).map(comment), ...blocks].join("\n")}\n`;
}
