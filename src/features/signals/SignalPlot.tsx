import { type ReactElement, useEffect, useMemo, useRef, useState } from "react";
import type uPlot from "uplot";
import { cssColour, type Rgb } from "../../frames/colours";
import { nearestIndex } from "../../geometry/search";
import type { Signal } from "../../recording/model";
import { useSize } from "../../ui/useSize";
import { decimalsOf, writeSample } from "./digits";

// biome-ignore format: x, y and z come first, in the colours of the axes
const COLOURS: Rgb[] = [[255, 128, 128], [110, 220, 120], [120, 170, 255], [255, 200, 90], [210, 150, 255], [100, 220, 220]];

const colourOf = (signal: Signal, channel: number): string =>
  cssColour(COLOURS[signal.channels.length === 1 ? 3 : channel % COLOURS.length]);

/** A signal's values at the playhead. Outside its span it has none. */
export function SignalReadout({ signal, timeUs }: { signal: Signal; timeUs: number }): ReactElement {
  const { timesUs, channels, id, unit } = signal;
  const at = nearestIndex(timesUs.length, (index) => timesUs[index], timeUs);
  const periodUs = (timesUs[timesUs.length - 1] - timesUs[0]) / timesUs.length;
  const near = Math.abs(timesUs[at] - timeUs) <= Math.max(4 * periodUs, 200_000);
  const decimals = useMemo(() => channels.map(decimalsOf), [channels]);
  const written = (value: number, channel: number): string =>
    !near || Number.isNaN(value) ? "–" : writeSample(value, decimals[channel]);
  return (
    <div
      className="signal-readout"
      title={`${id}: ${channels.map(({ name, values }, channel) => `${name} ${written(values[at], channel)}`).join(", ")}`}
    >
      <span>
        {id} {unit && `(${unit})`}
      </span>
      <output aria-label={id}>
        {channels.map(({ name, values }, channel) => (
          <span key={name} style={{ color: colourOf(signal, channel) }}>
            {written(values[at], channel)}{" "}
          </span>
        ))}
      </output>
    </div>
  );
}

/** A plot that spans exactly the timeline, so that the playhead runs through it. */
export function SignalPlot({
  signal,
  startUs,
  endUs,
}: {
  signal: Signal;
  startUs: number;
  endUs: number;
}): ReactElement {
  const holder = useRef<HTMLDivElement>(null);
  const { width, height } = useSize(holder);
  const [drawn, setDrawn] = useState<uPlot | "failed">();
  useEffect(() => {
    if (typeof drawn === "object") drawn.setScale("x", { min: startUs, max: endUs });
  }, [drawn, startUs, endUs]);
  useEffect(() => {
    let plot: uPlot | undefined;
    let wanted = width > 0;
    Promise.all([import("uplot"), import("uplot/dist/uPlot.min.css")])
      .then(([{ default: Plot }]) => {
        if (!wanted || !holder.current) return;
        const options: uPlot.Options = {
          width,
          height,
          padding: [4, 0, 4, 0],
          legend: { show: false },
          cursor: { show: false },
          scales: { x: { time: false, auto: false } },
          axes: [{ show: false }, { show: false }],
          series: [
            {},
            ...signal.channels.map((_, channel) => ({ stroke: colourOf(signal, channel), points: { show: false } })),
          ],
        };
        const gaps = signal.channels.map(({ values }) =>
          values.some(Number.isNaN) ? Array.from(values, (value) => (Number.isNaN(value) ? null : value)) : values,
        );
        plot = new Plot(options, [signal.timesUs, ...gaps], holder.current);
        setDrawn(plot);
      })
      .catch(() => setDrawn("failed"));
    return () => {
      wanted = false;
      setDrawn(undefined);
      plot?.destroy();
    };
  }, [signal, width, height]);
  return (
    <div ref={holder} className="signal-plot">
      {drawn === "failed" && <small>This plot could not be drawn.</small>}
    </div>
  );
}
