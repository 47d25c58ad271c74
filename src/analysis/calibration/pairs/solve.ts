import { calibrationOffset } from "../../../frames/projection";
import { loadSweep, type Sweep } from "../../../frames/sweep";
import { lensOf } from "../../../geometry/lenses";
import { identityPose, invert, transformPoint, type Vec3 } from "../../../geometry/pose";
import { InputError } from "../../../io/errors";
import type { Camera, PointSensor } from "../../../recording/model";
import type { CheckContext } from "../../health/checkContext";
import { adjustmentOfPose } from "../../health/corrections";
import { DEGREE, dot, median, unit } from "../../health/numbers";
import { counted } from "../../health/wording";
import { inverse } from "../algebra";
import { type CameraPath, hasPose, pathOf, poseAt } from "../camera/path";
import { pixelsPerDegree, sweepFrameFor } from "../camera/views";
import { deviationsOf } from "../determined";
import {
  adjustmentOf,
  type Calibration,
  declined,
  noChange,
  type Pair,
  type Part,
  parametersOf,
  partsIn,
  sigmaOf,
  TIME,
} from "../result";
import { FEWEST_PAIRS, refined, resect, residualsOf, type Sighting } from "./resection";

/** Few pairs may agree by luck, so a click is never taken to be better than this. */
const LEAST_NOISE_PX = 0.5;
const MOST_SIGMA = { deg: 3, metres: 1 };

async function sightingsOf(
  context: CheckContext,
  camera: Camera,
  lidar: PointSensor,
  pairs: Pair[],
  mounted: boolean,
): Promise<Sighting[]> {
  const { recording, signal } = context;
  const frames = new Map<number, { sweep: Sweep; path: CameraPath }>();
  const sightings: Sighting[] = [];
  for (const [at, { frame, index, u, v }] of pairs.entries()) {
    const refuse = (cause: string): never => {
      throw new InputError(`pair ${at + 1}`, cause);
    };
    if (!camera.frames[frame]) refuse(`${camera.id} has no frame ${frame}; it has ${camera.frames.length}`);
    const sweepFrame = sweepFrameFor(camera, frame, lidar);
    let known = frames.get(frame);
    if (!known) {
      const sweep = await loadSweep(recording, lidar, sweepFrame, { signal });
      const carrier = mounted ? undefined : { sensor: lidar, frame: lidar.frames[sweepFrame] };
      const path = pathOf(recording, camera, frame, sweep.origin, carrier);
      known = { sweep, path: path ?? refuse(`frame ${frame} of ${camera.id} has no lens or no pose`) };
      frames.set(frame, known);
    }
    const { sweep, path } = known;
    const point = sweep.indices ? sweep.indices.indexOf(index) : index;
    if (!(point >= 0 && point < sweep.count)) refuse(`frame ${sweepFrame} of ${lidar.id} has no point ${index}`);
    const offset = calibrationOffset(camera, frame);
    const position = [...sweep.positions.subarray(3 * point, 3 * point + 3)] as Vec3;
    sightings.push({ path, point: position, pixel: [u - offset, v - offset] });
  }
  return sightings;
}

/** Solves a camera's pose from points and their pixels. It needs no first guess, and no mount. */
export async function solvePairs(
  context: CheckContext,
  camera: Camera,
  lidar: PointSensor,
  pairs: Pair[],
  parts: readonly Part[],
): Promise<Calibration> {
  const { id } = camera;
  const mounted = hasPose(context.recording, camera);
  const sightings = await sightingsOf(context, camera, lidar, pairs, mounted);
  const free = parametersOf(parts).filter((at) => at !== TIME);
  if (free.length === 0) return declined(id, "Pairs do not solve a time offset.");
  if (!mounted && free.length < TIME)
    return declined(id, "It has no mount, so both rotation and translation have to be solved.");
  const different = new Set(pairs.map(({ frame, index }) => `${frame} ${index}`)).size;
  if (different < FEWEST_PAIRS)
    return declined(
      id,
      `It takes ${FEWEST_PAIRS} pairs of different points, and there ${different === 1 ? "is" : "are"} ${different}.`,
    );
  const pixelsPerDeg = pixelsPerDegree(lensOf(sightings[0].path.lens));
  const resection = resect(sightings, pixelsPerDeg);
  if (!resection)
    return declined(id, "The pairs agree on no pose. Add more, so that the wrong ones can be told from the right.");
  const { right } = resection;
  const { pose, squares, normal } = free.length < TIME ? refined(right, identityPose(), free) : resection.fit;
  const noisePx = Math.max(LEAST_NOISE_PX, Math.sqrt(squares / (2 * right.length - free.length)));
  const deviations = deviationsOf(inverse(normal), free).map((deviation) => deviation * noisePx);
  if (!deviations.every((deviation, at) => deviation < (at < 3 ? MOST_SIGMA.deg : MOST_SIGMA.metres)))
    return declined(
      id,
      "The pairs do not fix the pose. Add some that are further apart in the image, both near and far.",
    );
  const residuals = residualsOf(sightings, pose);
  const wrong = sightings.length - right.length;
  const movesDeg = right.map(({ path, point }) => {
    const before = transformPoint(invert(poseAt(path, 0)), point);
    return Math.acos(Math.min(1, dot(unit(before), unit(transformPoint(invert(pose), before))))) / DEGREE;
  });
  return {
    status: "solved",
    id,
    against: lidar.id,
    solved: partsIn(free),
    adjustment: mounted ? adjustmentOfPose(pose) : adjustmentOf(noChange()),
    mount: mounted ? undefined : { kind: "mount", sensorId: id, parent: lidar.id, parentFromSensor: [...pose] },
    sigma: sigmaOf(deviations, free),
    movedDeg: mounted ? median(movesDeg) : 0,
    overlaySigmaDeg: (noisePx * Math.sqrt(free.length / right.length)) / pixelsPerDeg,
    frames: [...new Set(pairs.map(({ frame }) => frame))].sort((a, b) => a - b),
    pairs: sightings.map((sighting, at) => {
      const residualPx = Math.hypot(residuals[2 * at], residuals[2 * at + 1]);
      return { residualPx: Number.isNaN(residualPx) ? null : residualPx, wrong: !right.includes(sighting) };
    }),
    notes: [
      wrong > 0 && `Left out: ${counted(wrong, "pair")} that the others contradict.`,
      right.length === FEWEST_PAIRS && "With only four pairs a wrong one can go unnoticed.",
      parts.includes("time") && "The time offset is left as it was, since pairs do not solve it.",
    ].filter((note) => note !== false),
  };
}
