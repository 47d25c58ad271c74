import type { CameraVerdict } from "./alignment/verdict";
import type { Break } from "./continuity";
import { type Finding, isAlarm } from "./finding";
import type { FusionVerdict } from "./fusion/verdict";
import { median, medianVector, minus, norm } from "./numbers";
import { angle, rounded } from "./wording";

/** Cameras ask for the same thing when they differ by less than this share of it. */
const SAME = 0.4;

/** What every camera that could be judged against one lidar asks for alike. */
interface Consensus {
  judged: number;
  allPass: boolean;
  turnDeg?: number;
  shiftMs?: number;
}

function consensusOf(cameras: CameraVerdict[], lidarId: string | undefined): Consensus {
  const judged = cameras.filter((camera) => camera.lidarId === lidarId);
  const turns = judged.flatMap(({ turnDeg }) => (turnDeg ? [turnDeg] : []));
  const shifts = judged.flatMap(({ shiftMs }) => shiftMs ?? []);
  const [turn, shift] = [medianVector(turns), median(shifts)];
  const sameTurn = turns.filter((each) => norm(minus(each, turn)) < SAME * norm(turn)).length;
  const sameShift = shifts.filter((each) => Math.abs(each - shift) < SAME * Math.abs(shift)).length;
  const nearlyAll = (count: number): boolean => count >= 2 && count >= 0.75 * judged.length;
  return {
    judged: judged.length,
    allPass: judged.length > 0 && judged.every(({ finding }) => finding.status === "pass"),
    turnDeg: nearlyAll(sameTurn) ? norm(turn) : undefined,
    shiftMs: nearlyAll(sameShift) ? shift : undefined,
  };
}

function fusionCause({ mountErrorDeg }: FusionVerdict, cameras: Consensus, breaks: Break[]): string {
  if (mountErrorDeg && cameras.allPass) {
    return "the poses' heading or pitch is off against the whole rig, since the cameras agree with this sensor";
  }
  if (mountErrorDeg)
    return `its mount is turned in the calibration${cameras.turnDeg ? ", which the cameras confirm" : ""}`;
  if (breaks.length > 0) return "the poses, which also jump";
  if (cameras.allPass) return "the poses, since the cameras agree with each single sweep";
  return "the poses, or else this sensor's mount or clock";
}

function cameraCause(camera: CameraVerdict, cameras: Consensus, fusion: FusionVerdict | undefined): string {
  const { turnDeg, shiftMs, movedM, helpsAtRest, lidarId } = camera;
  if (turnDeg && explainedByMount(camera, fusion)) {
    return `the mount of ${lidarId} and not this camera's, since its sweeps do not fuse either`;
  }
  if (turnDeg && cameras.turnDeg)
    return `the calibration between ${lidarId} and the cameras, since they all ask for the same turn`;
  if (shiftMs && cameras.shiftMs)
    return `the clock of ${lidarId} against the cameras', since they all ask for the same shift`;
  const timing = "its time stamps, since the error comes with motion and grows for near things";
  if (!turnDeg && !movedM) return timing;
  if (helpsAtRest === false) return "its timing or the poses, since the frames at rest agree as they are";
  const mend = movedM
    ? "since a change of its mount mends it"
    : "since a rotation mends it; the Calibration tab also solves its position";
  const evidence = helpsAtRest ? "since it is also wrong at rest" : mend;
  return `its calibration, ${shiftMs ? `and also ${timing}` : evidence}`;
}

/** Turning a camera by the lidar's own error makes the two agree again. */
function explainedByMount({ turnDeg }: CameraVerdict, fusion: FusionVerdict | undefined): boolean {
  const error = fusion?.mountErrorDeg;
  return !!turnDeg && !!error && norm(minus(turnDeg, error)) < SAME * norm(error);
}

function withCause(finding: Finding, cause: () => string): Finding {
  return isAlarm(finding) ? { ...finding, message: `${finding.message} Likely cause: ${cause()}.` } : finding;
}

/** One conclusion for a lidar, where several findings have one cause. */
function conclusion(fusion: FusionVerdict, cameras: CameraVerdict[], consensus: Consensus): Finding[] {
  const { sensor, frame, against, status } = fusion.finding;
  const about = { check: "diagnosis", sensor, frame, against, overlay: "lidar", status: "warn" } as const;
  if (fusion.mountErrorDeg && cameras.some((camera) => camera.lidarId === sensor && explainedByMount(camera, fusion))) {
    const message = `Its mount is off by about ${angle(norm(fusion.mountErrorDeg))}: its sweeps do not fuse, and the cameras ask for the same turn. Correct it first, and leave the cameras as they are.`;
    return [{ ...about, status, message }];
  }
  if (consensus.turnDeg) {
    const message = `Its ${consensus.judged} cameras ask for one turn of about ${angle(consensus.turnDeg)}, so one transform is wrong and not each camera's: its own mount, or one that the cameras share.`;
    return [{ ...about, message }];
  }
  if (consensus.shiftMs) {
    const message = `Its ${consensus.judged} cameras ask for one shift of about ${rounded(consensus.shiftMs, 0)} ms, so the two kinds of sensor are on different clocks, or stamp different moments of a frame.`;
    return [{ ...about, message }];
  }
  if (isAlarm(fusion.finding) && consensus.allPass) {
    const message =
      "Its sweeps do not fuse, although each one agrees with the cameras. The calibration between the sensors holds, and the poses are wrong.";
    return [{ ...about, message }];
  }
  return [];
}

/** The findings of fusion and camera alignment, each with the cause that all of them together point at. */
export function diagnose(fusions: FusionVerdict[], cameras: CameraVerdict[], breaks: Break[]): Finding[] {
  const ofLidars = fusions.flatMap((fusion) => {
    const consensus = consensusOf(cameras, fusion.finding.sensor);
    return [
      withCause(fusion.finding, () => fusionCause(fusion, consensus, breaks)),
      ...conclusion(fusion, cameras, consensus),
    ];
  });
  const ofCameras = cameras.map((camera): Finding => {
    const fusion = fusions.find(({ finding }) => finding.sensor === camera.lidarId);
    const finding = withCause(camera.finding, () => cameraCause(camera, consensusOf(cameras, camera.lidarId), fusion));
    // The lidar's failure is reported once, on the lidar.
    return explainedByMount(camera, fusion) ? { ...finding, status: "warn" } : finding;
  });
  return [...ofLidars, ...ofCameras];
}
