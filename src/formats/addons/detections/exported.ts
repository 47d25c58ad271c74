import { parseJson, readText } from "../../../codecs/text/text";
import type { Box } from "../../../geometry/cuboid";
import { determinant, poseFromQuaternion, poseFromRotation, quaternionOf, type Vec3 } from "../../../geometry/pose";
import type { FileRef } from "../../../io/file";
import { frameHolding } from "../../../recording/detections";
import { absoluteTimeUs } from "../../../recording/sensors";
import { checkedDetection, type DetectedFrame, NoFrameError, type ReadDetections } from "./detection";
import { nameOf, numberOf, recordsOf, tripleOf } from "./jsonValues";
import type { Target } from "./target";

/** The inverse of `cornersOf`. Undefined where the corners are no box in that order. */
function boxFrom(corners: Vec3[]): Box | undefined {
  const weighted = (weight: (corner: number) => number): Vec3 =>
    [0, 1, 2].map((axis) => corners.reduce((sum, corner, at) => sum + weight(at) * corner[axis], 0)) as Vec3;
  const centre = weighted(() => 1 / 8);
  const edges = [1, 2, 4].map((bit) => weighted((at) => (at & bit ? 1 : -1) / 4));
  const size = edges.map((edge) => Math.hypot(...edge)) as Vec3;
  const rotation = [0, 1, 2].flatMap((row) => edges.map((edge, column) => edge[row] / size[column]));
  const stated = poseFromRotation(rotation, centre);
  const radius = Math.hypot(...size) / 2;
  const isBox = corners.every(
    (corner) =>
      Math.abs(Math.hypot(...corner.map((part, axis) => part - centre[axis])) - radius) < 0.02 * radius + 0.01,
  );
  if (!isBox || !(Math.abs(determinant(stated)) > 0.98)) return undefined;
  // Rounded corners give axes that are not quite square. A mirrored world has no quaternion.
  return { worldFromBox: determinant(stated) > 0 ? poseFromQuaternion(quaternionOf(stated), centre) : stated, size };
}

/** Times may pass 2^53. */
function parseExact(text: string): unknown {
  return parseJson(text.replace(/("timestampUs"\s*:\s*)(-?\d+)(?:\.0*)?(?=\s*[,}])/g, '$1"$2"'));
}

/** What `export cuboids` writes. Each source in it stays one, and those with scores come first. */
export async function readExported(file: FileRef, { recording, context }: Target): Promise<ReadDetections> {
  const records = recordsOf(await readText(file, parseExact, context.signal), "it");
  const sources = new Map<string, Map<number, DetectedFrame>>();
  const seen = new Set<string>();
  let outside = 0;
  records.forEach((record, at) => {
    const where = `box ${at + 1}`;
    const stamp = String(record.timestampUs);
    if (!/^-?\d+$/.test(stamp)) throw new Error(`${where} has no timestampUs in whole microseconds`);
    const timeUs = Number(BigInt(stamp) - BigInt(recording.timeBaseUs));
    if (!recording.sensors.some((sensor) => frameHolding(recording, sensor, timeUs) >= 0)) {
      outside++;
      return;
    }
    const box = Array.isArray(record.corners) && record.corners.length === 8 && boxFrom(record.corners.map(tripleOf));
    if (!box) throw new Error(`the corners of ${where} are not those of a box, in the order of export cuboids`);
    const [source, trackId] = [nameOf(record.source) ?? "", nameOf(record.trackId)];
    // A box at the boundary of two frames is exported with both.
    const key = JSON.stringify([source, trackId, stamp, record.classId, record.score, record.corners]);
    if (trackId !== undefined && seen.has(key)) return;
    seen.add(key);
    const frames = sources.get(source) ?? new Map<number, DetectedFrame>();
    const frame = frames.get(timeUs) ?? { name: stamp, timeUs, detections: [] };
    sources.set(source, frames.set(timeUs, frame));
    const score = record.score === undefined || record.score === null ? undefined : numberOf(record.score);
    const classId = nameOf(record.classId) ?? "object";
    frame.detections.push(
      checkedDetection({ classId, trackId, frameFromBox: box.worldFromBox, size: box.size, score }, where),
    );
  });
  if (sources.size === 0) {
    const [from, to] = [recording.startUs, recording.endUs].map((timeUs) => absoluteTimeUs(recording, timeUs));
    throw new NoFrameError(
      `its first box is at ${records[0]?.timestampUs} µs, and the frames are from ${from} to ${to}`,
    );
  }
  const sets = [...sources].map(([part, frames]) => ({
    part,
    frame: recording.worldFrame,
    frames: [...frames.values()],
  }));
  const isScored = ({ frames }: (typeof sets)[number]): number => Number(frames[0].detections[0].score !== undefined);
  return {
    dialect: "Rigscope's cuboids",
    sets: sets.sort((a, b) => isScored(b) - isScored(a)),
    elsewhere: outside > 0 ? `${outside} boxes` : undefined,
  };
}
