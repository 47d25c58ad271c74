import { ZoomIn, ZoomOut } from "lucide-react";
import { memo, type PointerEvent, type ReactElement, useEffect, useMemo, useRef } from "react";
import { FEATURES } from "../../features";
import { useFlagMarks } from "../../features/flags/flagMarks";
import { SignalPlot, SignalReadout } from "../../features/signals/SignalPlot";
import { plottedSignals } from "../../features/signals/settings";
import { useGapMarks } from "../../features/tracks/gapMarks";
import type { Sensor } from "../../recording/model";
import { INSPECTION, selectedTrack } from "../../state/inspection";
import type { Moment } from "../../state/moment";
import { Button } from "../../ui/controls";
import { Guard } from "../../ui/Guard";
import { useSize } from "../../ui/useSize";
import { useMoment, useRecording, useViewer } from "../../ui/useViewer";
import { MarkLane } from "./MarkLane";
import { TimeAxis } from "./TimeAxis";
import { Transport } from "./Transport";
import { bufferedFrames, paintTicks, ROW_HEIGHT } from "./ticks";
import { percent, shareOf, type TimeSpan, timeAt } from "./timeSpan";
import { useZoom } from "./useZoom";

const REPAINT_MS = 300;
const MARK_ROWS = [
  ...FEATURES.flatMap((feature) => feature.markRows ?? []),
  // Named here, since all that a feature lists is part of the first load.
  { title: "Label gaps", useMarks: useGapMarks },
  { title: "Flags", useMarks: useFlagMarks },
];

const Ticks = memo(({ sensors, span }: { sensors: Sensor<unknown>[]; span: TimeSpan }) => {
  const viewer = useViewer();
  const canvas = useRef<HTMLCanvasElement>(null);
  const { width, height, pixelRatio } = useSize(canvas);
  useEffect(() => {
    const context = canvas.current?.getContext("2d", { willReadFrequently: true });
    if (!context || width === 0 || height === 0) return;
    let timer: ReturnType<typeof setTimeout> | undefined;
    let all: ImageData | undefined;
    const paint = (): void => {
      timer = undefined;
      if (all) context.putImageData(all, 0, 0);
      else {
        // Sizing clears it, so that waits until now, or a zoom would flicker.
        context.canvas.width = Math.round(width * pixelRatio);
        context.canvas.height = Math.round(height * pixelRatio);
        paintTicks(context, sensors, span, pixelRatio);
      }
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

function failedRow(message: string): ReactElement {
  return <div className="lane-name failed-row">{message}</div>;
}

function Lanes(): ReactElement {
  const viewer = useViewer();
  const moment = useMoment();
  const { opened: recording, reference } = moment;
  const sensors = useMemo(
    () => recording.sensors.filter((sensor) => sensor.frames.length > 0 && !("hidden" in sensor && sensor.hidden)),
    [recording],
  );
  const lanes = useRef<HTMLDivElement>(null);
  const axis = useRef<HTMLDivElement>(null);
  const { width } = useSize(axis);
  const { span, ...zoom } = useZoom(recording, moment.timeUs, lanes);
  const signals = plottedSignals(moment);
  const rows = sensors.length > 0 || !reference ? sensors : [reference];
  const scrub = (event: PointerEvent): void => {
    if (event.buttons !== 1) return;
    if (event.type === "pointerdown") event.currentTarget.setPointerCapture(event.pointerId);
    const area = event.currentTarget.getBoundingClientRect();
    viewer.transport.seekTime(timeAt(span, Math.max(0, Math.min(1, (event.clientX - area.left) / area.width))));
  };
  return (
    <>
      <Transport moment={moment}>
        {moment.frameCount > 1 && (
          <span className="zoom">
            <Button
              label="Zoom the timeline out"
              hint="Show more of the recording"
              icon={ZoomOut}
              compact
              disabled={zoom.isWhole}
              onClick={() => zoom.by(1 / 2)}
            />
            <Button
              label="Zoom the timeline in"
              hint="Look closer at the playhead, or scroll over the timeline"
              icon={ZoomIn}
              compact
              onClick={() => zoom.by(2)}
            />
          </span>
        )}
      </Transport>
      <div ref={lanes} className="lanes" hidden={moment.frameCount < 2}>
        <div ref={axis} className="time-axis zoomable" onPointerDown={scrub} onPointerMove={scrub}>
          <TimeAxis {...{ recording, reference, span, width }} />
        </div>
        {MARK_ROWS.map((row) => (
          <Guard key={row.title} name={row.title} resetBy={recording} fallback={failedRow}>
            <MarkLane {...row} {...{ span, width }} />
          </Guard>
        ))}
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
          className="lane-area zoomable"
          role="slider"
          tabIndex={0}
          title="Drag to scrub, and scroll to zoom. Bright ticks are frames in memory."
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
    </>
  );
}

export function Timeline(): ReactElement {
  return (
    <footer className="timeline">
      <Guard name="The timeline" resetBy={useRecording()}>
        <Lanes />
      </Guard>
    </footer>
  );
}
