import { Check, MousePointerClick, X } from "lucide-react";
import { type ReactElement, useEffect, useMemo, useState } from "react";
import { useStore } from "zustand";
import { FEWEST_PAIRS } from "../../analysis/calibration/pairs/resection";
import type { Calibration, PairResidual } from "../../analysis/calibration/result";
import { messageOf } from "../../io/errors";
import type { Camera, PointSensor } from "../../recording/model";
import { patchesKey } from "../../recording/patches";
import { VIEW } from "../../scene/framing";
import type { Moment } from "../../state/moment";
import { Button, Select } from "../../ui/controls";
import { Note, Section } from "../../ui/layout";
import { useViewer } from "../../ui/useViewer";
import { arrange } from "../cameras/layouts";
import { CAMERAS } from "../cameras/settings";
import { ToolInHand } from "../cameras/tool";
import { Calibrating } from "./calibrating";
import { Evidence } from "./Evidence";
import { isInItsSweep, Pairing, type PickedPair, type PointSource } from "./pairing";
import { paintPairs } from "./pairMarks";
import { SweepPicture } from "./SweepPicture";

/** A slider that is being dragged should not start a solution at each of its steps. */
const WAIT_MS = 300;

interface Solution {
  from: Moment;
  pairs: readonly PickedPair[];
  result?: Calibration;
  error?: string;
}

/** Undefined while it is out of date. */
function useSolution(moment: Moment, pairs: readonly PickedPair[]): Solution | undefined {
  const viewer = useViewer();
  const [solution, setSolution] = useState<Solution>();
  const subjectOf = (at: Moment, of: readonly PickedPair[]): string => JSON.stringify([patchesKey(at.patches), of]);
  const subject = subjectOf(moment, pairs);
  // biome-ignore lint/correctness/useExhaustiveDependencies: the subject stands for the pairs and the patches
  useEffect(() => {
    const pairing = viewer.part(Pairing);
    pairing.store.setState({ wrong: new Set() });
    if (pairs.length < FEWEST_PAIRS) return;
    const running = new AbortController();
    const timer = setTimeout(async () => {
      const ending: Pick<Solution, "result" | "error"> = await pairing.solve(moment, pairs, running.signal).then(
        (result) => ({ result }),
        (error) => ({ error: messageOf(error) }),
      );
      if (running.signal.aborted) return;
      const residuals = ending.result?.status === "solved" ? ending.result.pairs : undefined;
      pairing.store.setState({ wrong: new Set(pairs.filter((_, at) => residuals?.[at].wrong)) });
      setSolution({ from: moment, pairs, ...ending });
    }, WAIT_MS);
    return () => {
      clearTimeout(timer);
      running.abort();
    };
  }, [viewer, subject, moment.opened]);
  const isCurrent = solution?.from.opened === moment.opened && subjectOf(solution.from, solution.pairs) === subject;
  return isCurrent ? solution : undefined;
}

function residualText({ residualPx, wrong }: PairResidual): string {
  return `${residualPx === null ? "out of view" : `${residualPx.toFixed(1)} px`}${wrong ? ", wrong" : ""}`;
}

interface Props {
  moment: Moment;
  camera: Camera<unknown>;
  points: PointSensor<unknown>;
  /** The camera has a mount. */
  placed: boolean;
}

/** While pairs are picked, clicks in the 3D view, the sweep's picture and the camera go to them. */
function usePicking({ moment, camera, points }: Props, pairs: readonly PickedPair[]): void {
  const viewer = useViewer();
  const pairing = viewer.part(Pairing);
  const { picking, source, wrong } = useStore(pairing.store);
  const [cameraId, lidarId, { opened }] = [camera.id, points.id, moment];
  const isEnlarged = moment.get(VIEW.enlarged) === cameraId;
  useEffect(() => (isEnlarged ? () => pairing.stop() : undefined), [pairing, isEnlarged]);
  useEffect(() => {
    if (!picking) return;
    viewer.inspection.onPick = (point) => pairing.pick(cameraId, lidarId, point);
    const putDown = viewer.part(ToolInHand).take({
      cameraId,
      click: (picture, place) => pairing.place(picture, place),
      paint: (context, at, picture, pixelRatio) => paintPairs(context, at, pixelRatio, opened, picture, pairs, wrong),
      Beside: source === "picture" ? SweepPicture : undefined,
    });
    return () => {
      viewer.inspection.onPick = undefined;
      putDown();
    };
  }, [viewer, pairing, picking, source, cameraId, lidarId, opened, pairs, wrong]);
}

export function ByHand(props: Props): ReactElement {
  const { moment, camera, points, placed } = props;
  const viewer = useViewer();
  const pairing = viewer.part(Pairing);
  const { picking, source, picked, refusal, pairs: all } = useStore(pairing.store);
  const pairs = useMemo(
    () => all.filter(({ cameraId, point }) => cameraId === camera.id && point.sweep.sensorId === points.id),
    [all, camera.id, points.id],
  );
  const usable = pairs.filter(({ frame, point }) => isInItsSweep(moment, camera.id, frame, point));
  const solution = useSolution(moment, usable);
  const result = solution?.result;
  const solved = result?.status === "solved" ? result : undefined;
  const failure = result?.status === "declined" ? result.reason : solution?.error;
  usePicking(props, pairs);
  const start = (): void => {
    viewer.part(Calibrating).show(camera.id, points.id);
    viewer.settings.set(CAMERAS.wipe, undefined);
    arrange(viewer, "split", camera.id);
    pairing.store.setState({ picking: true });
  };
  const missing = FEWEST_PAIRS - usable.length;
  return (
    <Section title="By Hand">
      {!placed && <Note>It has no mount. Four or more pairs of a point and its pixel give it one.</Note>}
      <Button
        label="Pick pairs"
        hint="Click a point, then the pixel where it belongs. It needs no first guess."
        icon={MousePointerClick}
        pressed={picking}
        tone={placed || picking ? undefined : "primary"}
        onClick={picking ? () => pairing.stop() : start}
      />
      {picking && (
        <>
          <Select<PointSource>
            label="Points From"
            hint="What is shown beside the camera"
            value={source}
            options={[
              ["picture", "The sweep as a picture"],
              ["scene", "The 3D view"],
            ]}
            onChange={(chosen) => pairing.store.setState({ source: chosen })}
          />
          <p role="status" className={refusal ? "notice warning" : "calibration-status"}>
            {refusal ?? (picked ? "Now click its pixel. Zoom in first." : "Click a point that the image shows.")}
          </p>
        </>
      )}
      {pairs.length > 0 && (
        <ol className="pairs" aria-label="Pairs">
          {pairs.map((pair, at) => {
            const residual = solved?.pairs?.[usable.indexOf(pair)];
            return (
              // biome-ignore lint/suspicious/noArrayIndexKey: a pair is known by its number, and its row has no state
              <li key={at} className={residual?.wrong ? "wrong" : undefined}>
                <button
                  type="button"
                  title={`Go to frame ${pair.frame}. This is point ${pair.index} of sweep ${pair.point.sweep.frame}.`}
                  onClick={() => viewer.transport.seekSensor(camera, pair.frame)}
                >
                  {`${at + 1}. Frame ${pair.frame} at ${pair.u.toFixed(0)}, ${pair.v.toFixed(0)}`}
                </button>
                <span title="How far its point lands from its pixel, with the pose that the pairs give">
                  {residual ? residualText(residual) : usable.includes(pair) ? "" : "unused"}
                </span>
                <Button
                  label={`Remove pair ${at + 1}`}
                  hint="Remove it"
                  icon={X}
                  compact
                  onClick={() => pairing.remove(pair)}
                />
              </li>
            );
          })}
        </ol>
      )}
      {usable.length < pairs.length && (
        <Note>With this time offset, the unused pairs' images belong to other sweeps.</Note>
      )}
      {pairs.length > 0 && missing > 0 && <Note>Pick at least {missing} more, far apart, both near and far.</Note>}
      {missing <= 0 && (
        <Button
          label="Apply pairs"
          hint="Give the camera the pose that the pairs agree on. Solve can then refine it."
          icon={Check}
          tone="primary"
          disabled={!solved}
          onClick={() => solved && solution && pairing.apply(solved, solution.from)}
        />
      )}
      {failure && <p className="notice warning">{failure}</p>}
      {solved && <Evidence result={solved} sensor={camera} />}
    </Section>
  );
}
