import { memo } from "react";
import type { Outline, Sensor } from "../../recording/model";
import { middleUs, nearestFrame } from "../../recording/sensors";
import { percent, roundValues, shareOf, type TimeSpan } from "./timeSpan";

const LABEL_PIXELS = 70;

interface Props {
  recording: Outline;
  reference: Sensor<unknown> | undefined;
  span: TimeSpan;
  width: number;
}

/** Seconds as the clock beside the buttons counts them, or frame numbers where the recording has no clock. */
function labelsOf({ recording, reference, span, width }: Props): [timeUs: number, text: string][] {
  const most = width / LABEL_PIXELS;
  const ends = [span.startUs, span.endUs];
  if (recording.hasClock) {
    const [from, to] = ends.map((timeUs) => Math.max(0, timeUs - recording.startUs) / 1e6);
    const { values, decimals } = roundValues(from, to, most, 0.001);
    return values.map((seconds) => [recording.startUs + seconds * 1e6, `${seconds.toFixed(decimals)} s`]);
  }
  if (!reference?.frames.length) return [];
  const [from, to] = ends.map((timeUs) => nearestFrame(reference, timeUs));
  return roundValues(from, to, most, 1).values.map((frame) => [middleUs(reference.frames[frame]), String(frame)]);
}

export const TimeAxis = memo((props: Props) =>
  labelsOf(props).map(([timeUs, text]) => {
    const share = shareOf(props.span, timeUs);
    const fits = share >= 0 && (1 - share) * props.width > 7 * text.length;
    return (
      fits && (
        <span key={text} style={{ left: percent(share) }}>
          {text}
        </span>
      )
    );
  }),
);
