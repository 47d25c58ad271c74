import { memo, type PointerEvent, type ReactElement, useEffect, useMemo, useRef } from "react";
import { SignalPlot, SignalReadout } from "../../features/signals/SignalPlot";
import { plottedSignals } from "../../features/signals/settings";
import type { Sensor } from "../../recording/model";
import { INSPECTION, selectedTrack } from "../../state/inspection";
import type { Moment } from "../../state/moment";
import { useSize } from "../../ui/useSize";
import { useMoment, useViewer } from "../../ui/useViewer";
import { Transport } from "./Transport";
import { bufferedFrames, paintTicks, ROW_HEIGHT, shareOf, type TimeSpan, timelineSpan } from "./ticks";

const REPAINT_MS = 300;

const Ticks = memo(({ sensors, span }: { sensors: Sensor<unknown>[]; span: TimeSpan }) => {
  const viewer = useViewer();
  const canvas = useRef<HTMLCanvasElement>(null);
  const { width, height, pixelRatio } = useSize(canvas);
  useEffect(() => {
    const context = canvas.current?.getContext("2d", { willReadFrequently: true });
    if (!context || width === 0 || height === 0) return;
    Object.assign(context.canvas, { width: Math.round(width * pixelRatio), height: Math.round(height * pixelRatio) });
    let timer: ReturnType<typeof setTimeout> | undefined;
    let all: ImageData | undefined;
    const paint = (): void => {
      timer = undefined;
      if (all) context.putImageData(all, 0, 0);
      else paintTicks(context, sensors, span, pixelRatio);
      all ??= context.getImageData(0, 0, context.canvas.width, context.canvas.height);
      paintTicks(context, sensors, span, pixelRatio, bufferedFrames(viewer.engine));
    };
    timer = setTimeout(paint);
    const stop = viewer.results.subscribe(() => {
      timer ??= setTimeout(paint, REPAINT_MS);
    });
    return () => {
      stop();
      clearTimeout(timer);
    };
  }, [viewer, sensors, span, width, height, pixelRatio]);
  return <canvas ref={canvas} style={{ height: sensors.length * ROW_HEIGHT }} />;
});

function percent(share: number): string {
  return `${(100 * share).toFixed(3)}%`;
}

function TrackSpan({ moment, span }: { moment: Moment; span: TimeSpan }): ReactElement | null {
  const { tracks, timesUs } = moment.recording.cuboids;
  const track = tracks[selectedTrack(moment.recording, moment.get(INSPECTION.track)) ?? -1];
  if (!track) return null;
  const [from, to] = [track.first, track.first + track.count - 1].map((row) => shareOf(span, timesUs[row]));
  return (
    <div
      className="track-span"
      title={`Track ${track.id}`}
      style={{ left: percent(from), width: percent(to - from) }}
    />
  );
}

export function Timeline(): ReactElement {
  const viewer = useViewer();
  const moment = useMoment();
  const { opened: recording, reference } = moment;
  const sensors = useMemo(
    () => recording.sensors.filter((sensor) => sensor.frames.length > 0 && !("hidden" in sensor && sensor.hidden)),
    [recording],
  );
  const span = useMemo(() => timelineSpan(recording), [recording]);
  const signals = plottedSignals(moment);
  const rows = sensors.length > 0 || !reference ? sensors : [reference];
  const scrub = (event: PointerEvent): void => {
    if (event.buttons !== 1) return;
    if (event.type === "pointerdown") event.currentTarget.setPointerCapture(event.pointerId);
    const { left, width } = event.currentTarget.getBoundingClientRect();
    viewer.transport.seekTime(span.startUs + ((event.clientX - left) / width) * (span.endUs - span.startUs));
  };
  return (
    <footer className="timeline">
      <Transport moment={moment} />
      <div className="lanes" hidden={moment.frameCount < 2}>
        <div className="lane-names">
          {rows.map((sensor) => (
            <div
              key={sensor.id}
              className={`lane-name ${sensor.id === reference?.id ? "reference" : ""}`}
              title={`${sensor.id}: ${sensor.frames.length} frames`}
            >
              {sensor.id}
            </div>
          ))}
          {signals.map((signal) => (
            <SignalReadout key={signal.id} signal={signal} timeUs={moment.timeUs} />
          ))}
        </div>
        <div
          className="lane-area"
          role="slider"
          tabIndex={0}
          title="Drag to scrub. Bright ticks are frames in memory."
          aria-label="Timeline"
          aria-valuemin={0}
          aria-valuemax={Math.max(0, moment.frameCount - 1)}
          aria-valuenow={moment.frame}
          onPointerDown={scrub}
          onPointerMove={scrub}
        >
          <TrackSpan {...{ moment, span }} />
          <Ticks sensors={rows} span={span} />
          {signals.map((signal) => (
            <SignalPlot key={signal.id} signal={signal} {...span} />
          ))}
          <div className="playhead" style={{ left: percent(shareOf(span, moment.timeUs)) }} />
        </div>
      </div>
    </footer>
  );
}
