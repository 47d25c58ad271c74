import { ZoomIn, ZoomOut } from "lucide-react";
import { type ReactElement, useEffect, useMemo, useRef, useState } from "react";
import { useStore } from "zustand";
import type { ShownSweep, SweepId } from "../../engine/jobs";
import { sweepFor } from "../../frames/picture/overlays";
import { nearestProjected, paintPoints } from "../../frames/picture/points";
import { cameraById } from "../../frames/picture/shot";
import { storedIndex } from "../../frames/sweep";
import { rotateVector } from "../../geometry/pose";
import { worldFromSensor } from "../../recording/poses";
import { isMirrored } from "../../scene/framing";
import type { Moment } from "../../state/moment";
import { Button } from "../../ui/controls";
import { useSize } from "../../ui/useSize";
import { useMoment, useViewer } from "../../ui/useViewer";
import { listenToGestures } from "../cameras/gestures";
import { projectedSensors } from "../cameras/picturePlan";
import { Pairing } from "./pairing";
import { PAIR_COLOURS, paintMark } from "./pairMarks";
import { panoramaOf } from "./panorama";

const REACH_PX = 10;

/** In degrees of the panorama: the middle of what is shown, and its width. */
interface Sight {
  x: number;
  y: number;
  span: number;
}

const clamp = (value: number, least: number, most: number): number => Math.max(least, Math.min(most, value));

/** About a place, given from the middle in shares of the width. */
function zoomed({ x, y, span }: Sight, factor: number, right = 0, down = 0): Sight {
  const next = clamp(span / factor, 2, 360);
  return { x: x + right * (span - next), y: y + down * (span - next), span: next };
}

/** The sweep that belongs to the camera's frame. `sweep` is left out while it loads, and null where there is none. */
function useSweep(moment: Moment, cameraId: string): { id?: SweepId; sweep?: ShownSweep | null } {
  const { engine } = useViewer();
  const [loaded, setLoaded] = useState<{ id: SweepId; sweep: ShownSweep | null }>();
  const camera = cameraById(moment.recording, cameraId);
  const [points] = projectedSensors(moment, "lidar");
  const image = moment.frameOf(camera);
  const [sensorId, frame] = [points.id, image < 0 ? -1 : sweepFor(moment.recording, camera, image, points)];
  const id = useMemo(() => ({ sensorId, frame, returnIndex: 0, motionCompensation: true }), [sensorId, frame]);
  useEffect(() => {
    let wanted = id.frame >= 0;
    const timer = setTimeout(async () => {
      const sweep = wanted && (await engine.ask({ kind: "sweep", sweep: id, fields: ["intensity"], step: 1 }));
      if (wanted) setLoaded({ id, sweep: sweep || null });
    }, 50);
    return () => {
      wanted = false;
      clearTimeout(timer);
    };
  }, [engine, id]);
  return frame < 0 ? { sweep: null } : loaded?.id === id ? loaded : {};
}

/** The sweep as a picture of its intensities, in which corners and markings are easier to hit than in 3D. */
export function SweepPicture({ cameraId }: { cameraId: string }): ReactElement {
  const viewer = useViewer();
  const moment = useMoment();
  const pairing = viewer.part(Pairing);
  const { pairs, picked, wrong } = useStore(pairing.store);
  const canvas = useRef<HTMLCanvasElement>(null);
  const size = useSize(canvas);
  const [sight, setSight] = useState<Sight>({ x: 180, y: 90, span: 90 });
  const { id, sweep } = useSweep(moment, cameraId);
  const { opened } = moment;
  const frame = moment.frameOf(cameraById(opened, cameraId));
  const panorama = useMemo(() => {
    const camera = cameraById(opened, cameraId);
    const pose = camera.frames[frame] && worldFromSensor(opened, camera, camera.frames[frame]);
    return sweep && panoramaOf(sweep, opened.worldUp, isMirrored(opened), pose && rotateVector(pose, [0, 0, 1]));
  }, [sweep, opened, cameraId, frame]);

  useEffect(() => {
    const context = canvas.current?.getContext("2d", { willReadFrequently: true });
    const [width, height] = [size.width, size.height].map((side) => Math.round(side * size.pixelRatio));
    if (!context || width * height === 0) return;
    Object.assign(context.canvas, { width, height });
    if (!sweep || !panorama) return;
    const perDegree = width / sight.span;
    const [left, top] = [sight.x - sight.span / 2, sight.y - height / perDegree / 2];
    const region = { left: left / 360, top: top / 180, width: sight.span / 360, height: height / perDegree / 180 };
    const image = context.createImageData(width, height);
    const pointSize = clamp(0.8 * perDegree, 2, 12 * size.pixelRatio);
    const style = { colour: "intensity", map: "intensity", rangeCycleM: 50, size: pointSize } as const;
    paintPoints(image, region, panorama, sweep, { ...style, heightsM: [0, 1] }, opened.worldUp);
    context.putImageData(image, 0, 0);
    context.scale(size.pixelRatio, size.pixelRatio);
    const own = pairs.filter((pair) => pair.cameraId === cameraId && pair.point.sweep.sensorId === id?.sensorId);
    const marks = own.map((pair, at) => ({
      point: pair.point,
      colour: PAIR_COLOURS[wrong.has(pair) ? "wrong" : "right"],
      text: `${at + 1}`,
    }));
    if (picked) marks.push({ point: picked, colour: PAIR_COLOURS.picked, text: "" });
    for (const { point, colour, text } of marks) {
      if (point.sweep.frame !== id?.frame) continue;
      const at = 3 * (sweep.indices?.indexOf(point.index) ?? point.index);
      const scale = perDegree / size.pixelRatio;
      paintMark(context, (panorama.uvRange[at] - left) * scale, (panorama.uvRange[at + 1] - top) * scale, colour, text);
    }
  }, [size, sight, sweep, panorama, pairs, picked, wrong, id, cameraId, opened]);

  const latest = useRef({ sight, size, id, sweep, panorama });
  useEffect(() => {
    latest.current = { sight, size, id, sweep, panorama };
  });
  useEffect(() => {
    const listening = new AbortController();
    const fromMiddle = (x: number, y: number): [number, number] => {
      const { width, height } = latest.current.size;
      return [x / width - 0.5, (y - height / 2) / width];
    };
    const pan = (dx: number, dy: number): void =>
      setSight(({ x, y, span }) => {
        const perPixel = span / latest.current.size.width;
        return { x: clamp(x - dx * perPixel, 0, 360), y: clamp(y - dy * perPixel, 0, 180), span };
      });
    const click = (x: number, y: number): void => {
      const { sight, size, id, sweep, panorama } = latest.current;
      if (!id || !sweep || !panorama) return;
      const [right, down] = fromMiddle(x, y).map((share) => share * sight.span);
      const reach = (REACH_PX * sight.span) / size.width / 360;
      const hit = nearestProjected(panorama, (sight.x + right) / 360, (sight.y + down) / 180, reach);
      if (hit) viewer.inspection.onPick?.({ sweep: id, index: storedIndex(sweep, hit.point) });
    };
    const zoom = (factor: number, x = 0, y = 0): void => setSight((now) => zoomed(now, factor, ...fromMiddle(x, y)));
    if (canvas.current)
      listenToGestures(canvas.current, { zoom, pan, click, hover(): void {}, leave(): void {} }, listening.signal);
    return () => listening.abort();
  }, [viewer]);

  const by = sweep?.fields.some(({ name }) => name === "intensity") ? "intensity" : "range";
  return (
    <div className="scene sweep-picture">
      <canvas ref={canvas} role="img" aria-label="The sweep as a picture. Scroll to zoom, and drag to pan." />
      {id && sweep ? (
        <span className="camera-name">{`${id.sensorId} ${id.frame}, by ${by}`}</span>
      ) : (
        <span className="camera-message">{sweep === null ? "No sweep for this image" : "Loading"}</span>
      )}
      <div className="toolbar">
        <Button
          label="Zoom into the sweep"
          hint="Zoom in"
          icon={ZoomIn}
          compact
          onClick={() => setSight(zoomed(sight, 2))}
        />
        <Button
          label="Zoom out of the sweep"
          hint="Zoom out"
          icon={ZoomOut}
          compact
          onClick={() => setSight(zoomed(sight, 0.5))}
        />
      </div>
    </div>
  );
}
