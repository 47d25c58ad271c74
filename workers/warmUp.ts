import type { ArrayRef } from "../src/codecs/containers/zarr/array";
import type { PointOverlay } from "../src/engine/jobs";
import { buffersOf, closeBitmaps } from "../src/engine/transferables";
import { JobRunner } from "../src/engine/worker/jobRunner";
import { payloadOf } from "../src/formats/decoder";
import { RAYS as RAY_DECODER, type RaySpec } from "../src/formats/ncore/rays";
import { completeRecording } from "../src/formats/open";
import { WHOLE_PICTURE } from "../src/frames/picture/points";
import { identityPose, poseFromEuler } from "../src/geometry/pose";
import { dynamicEdge, staticEdge } from "../src/geometry/poseGraph";
import { blobFile } from "../src/io/file";
import { recycle } from "../src/io/spares";
import type { Recording } from "../src/recording/model";

const RAYS = 60_000;
const ROUNDS = 3;
const SWEEP_US = 100_000;
/** Real times are too large for V8's small integers, and compiled code holds only for the kinds that it has met. */
const START_US = 2 ** 40;

function arrayOf(values: Float32Array | BigUint64Array, shape: number[]): ArrayRef {
  const type = values instanceof Float32Array ? "float32" : "uint64";
  const chunks = [blobFile("", new Blob([values.buffer as ArrayBuffer]))];
  return { path: "", type, shape, chunkShape: shape, codecs: [], chunks };
}

/** A lidar that turns once, with some rays that have no return. */
function madeUpRays(): RaySpec {
  const directions = new Float32Array(3 * RAYS);
  const distances = new Float32Array(RAYS);
  const times = new BigUint64Array(RAYS).fill(BigInt(START_US));
  const lowHalves = new Uint32Array(times.buffer);
  for (let ray = 0; ray < RAYS; ray++) {
    directions[3 * ray] = Math.sin(ray / 9000);
    directions[3 * ray + 1] = (ray % 64) / 64 - 0.5;
    directions[3 * ray + 2] = Math.cos(ray / 9000);
    distances[ray] = ray % 50 ? 1 + (ray % 50) : Number.NaN;
    lowHalves[2 * ray] = (ray * SWEEP_US) / RAYS;
  }
  const distance = arrayOf(distances, [1, RAYS]);
  const [direction, intensity] = [arrayOf(directions, [RAYS, 3]), distance];
  return { startUs: START_US, direction, times: arrayOf(times, [RAYS]), distance, intensity, generic: {} };
}

function madeUpRecording(): Recording {
  const frame = { startUs: START_US, endUs: START_US + SWEEP_US, stored: payloadOf(RAY_DECODER, "", madeUpRays()) };
  const frames = Array.from({ length: ROUNDS }, () => frame);
  const samples = [0, 1].map((end) => ({
    timeUs: START_US + end * SWEEP_US,
    pose: poseFromEuler(0, end / 100, 0, [0, 0, end]),
  }));
  const size = { width: 640, height: 480, pixelCentre: 0.5, cx: 320, cy: 240, fx: 300, fy: 300 } as const;
  const lens = { model: "fisheye", ...size, radial: [] as number[], maxAngle: 1.5 } as const;
  const mounts = ["lidar", "camera"].map((id) => staticEdge(id, "rig", identityPose()));
  return completeRecording(
    {
      sensors: [
        { kind: "lidar", id: "lidar", needsCompensation: true, frames },
        { kind: "camera", id: "camera", lens, shutter: "top-to-bottom", masks: [], frames },
      ],
      poseEdges: [dynamicEdge("rig", "world", samples), ...mounts],
    },
    "ncore",
  );
}

/** Decodes and projects made-up sweeps, so that the first real one meets compiled code and takes a third of the time. */
export async function warmUpSweeps(isTooLate: () => boolean): Promise<void> {
  const runner = new JobRunner(madeUpRecording());
  const { signal } = new AbortController();
  for (let frame = 0; frame < ROUNDS && !isTooLate(); frame++) {
    const id = { sensorId: "lidar", frame, returnIndex: 0, motionCompensation: true };
    recycle(...buffersOf(await runner.run({ kind: "sweep", sweep: id, fields: [], step: 1 }, [], signal)));
    const style: PointOverlay["style"] = { colour: "range", rangeCycleM: 50, heightsM: [0, 1], size: 1 };
    const shot = { cameraId: "camera", frame, rectified: false, mode: "rolling-shutter" } as const;
    const overlays = [{ sweep: id, style, hideOccluded: false }];
    const picture = { shot, overlays, region: WHOLE_PICTURE, width: 160, height: 120, step: 1 };
    const outcome = await runner.run({ kind: "points", ...picture }, [], signal);
    closeBitmaps(outcome);
    if (outcome.failures) throw new Error(outcome.failures[0].message);
  }
}
