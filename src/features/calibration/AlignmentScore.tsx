import { type ReactElement, useEffect, useState } from "react";
import { alignmentScorer } from "../../analysis/calibration/camera/score";
import { adjustmentOfPose } from "../../analysis/health/corrections";
import { compose, invert } from "../../geometry/pose";
import { nextTask } from "../../io/concurrency";
import { type Adjustment, adjustmentPose } from "../../recording/adjustment";
import type { Camera, PointSensor } from "../../recording/model";
import { NO_ADJUSTMENT, WHAT_IF } from "../../state/adjustments";
import type { Moment } from "../../state/moment";
import { Row } from "../../ui/controls";
import { useSession, useViewer } from "../../ui/useViewer";

/** Stepping through frames should not prepare each of them. */
const WAIT_MS = 250;
const CHANCE = 3;
const ALIGNED = 6;
/** Few frames score more. */
const HIGH = 30;

interface Prepared {
  /** What it was prepared for. */
  subject: string;
  opened: Moment["opened"];
  from: Adjustment;
  /** Left out where the image and the sweep give nothing to compare. */
  score?(change: Adjustment): number;
}

function changeBetween(from: Adjustment, to: Adjustment): Adjustment {
  const change = adjustmentOfPose(compose(invert(adjustmentPose(from)), adjustmentPose(to)));
  return { ...change, timeOffsetUs: to.timeOffsetUs - from.timeOffsetUs };
}

/** A scorer only knows the surroundings of the calibration that it was prepared with. */
function isNear({ rotationDeg, shiftM, timeOffsetUs }: Adjustment): boolean {
  return Math.hypot(...rotationDeg) < 3 && Math.hypot(...shiftM) < 0.2 && Math.abs(timeOffsetUs) < 40_000;
}

interface Props {
  moment: Moment;
  camera: Camera<unknown>;
  points: PointSensor<unknown>;
}

/** How well the frame on show agrees with its sweep. It follows every nudge at once. */
export function AlignmentScore({ moment, camera, points }: Props): ReactElement {
  const viewer = useViewer();
  const playing = useSession((session) => session.playing);
  const [prepared, setPrepared] = useState<Prepared>();
  const { opened } = moment;
  const [cameraId, lidarId, frame] = [camera.id, points.id, moment.frameOf(camera)];
  const adjustment = moment.get(WHAT_IF, cameraId) ?? NO_ADJUSTMENT;
  const subject = JSON.stringify([cameraId, frame, lidarId, moment.get(WHAT_IF, lidarId), adjustment.readoutUs]);
  const change =
    prepared?.subject === subject && prepared.opened === opened && changeBetween(prepared.from, adjustment);
  const ready = change !== false && isNear(change);
  // biome-ignore lint/correctness/useExhaustiveDependencies: a nudge may outrun the scorer that has just come
  useEffect(() => {
    if (ready || playing || frame < 0) return;
    const running = new AbortController();
    const checkpoint = async (): Promise<void> => {
      await nextTask();
      running.signal.throwIfAborted();
    };
    const timer = setTimeout(async () => {
      const from = viewer.settings.get(WHAT_IF, cameraId) ?? NO_ADJUSTMENT;
      const view = await viewer.engine.ask({ kind: "alignmentView", cameraId, frame, lidarId, adjustment: from });
      const score = view && (await alignmentScorer(view, checkpoint).catch(() => undefined));
      if (!running.signal.aborted) setPrepared({ subject, opened, from, score });
    }, WAIT_MS);
    return () => {
      clearTimeout(timer);
      running.abort();
    };
  }, [viewer, ready, playing, subject, opened, cameraId, frame, lidarId, prepared]);

  const measured = ready ? prepared?.score?.(change) : undefined;
  const score = Number.isFinite(measured) ? measured : undefined;
  const verdict = (value: number): string => (value > ALIGNED ? "aligned" : value < CHANCE ? "no match" : "unsure");
  const absent = ready || frame < 0 ? "none here" : "…";
  return (
    <Row
      label="Alignment"
      hint={`How well this frame's image agrees with ${lidarId}. Under ${CHANCE} is chance, and over ${ALIGNED} is aligned. Nudge towards its peak.`}
    >
      {(id) => (
        <>
          <meter aria-hidden min={0} max={HIGH} low={CHANCE} high={ALIGNED} optimum={HIGH} value={score ?? 0} />
          <output id={id} aria-live="off" className="alignment-score">
            {score === undefined ? absent : `${score.toFixed(1)} ${verdict(score)}`}
          </output>
        </>
      )}
    </Row>
  );
}
