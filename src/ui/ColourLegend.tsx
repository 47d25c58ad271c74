import type { ReactElement } from "react";
import { type ColourMap, colourAt, cssColour, entryOf, type Rgb } from "../frames/colours";
import type { Legend } from "../frames/picture/labels";
import { formatNumber } from "./format";

export function Swatch({ colour }: { colour: Rgb }): ReactElement {
  return <span className="swatch" style={{ background: cssColour(colour) }} />;
}

function gradient(map: ColourMap, gamma: number): string {
  const stops = Array.from({ length: 33 }, (_, stop) => cssColour(colourAt(map, entryOf((stop / 32) ** gamma))));
  return `linear-gradient(to right, ${stops.join(", ")})`;
}

export function ColourLegend({ legend, gamma = 1 }: { legend: Legend; gamma?: number }): ReactElement {
  if (legend.kind === "text") return <p className="note">{legend.text}</p>;
  if (legend.kind === "classes") {
    return (
      <ul className="legend-classes" aria-label="Legend">
        {legend.entries.map(({ name, colour }) => (
          <li key={`${name} ${colour}`}>
            <Swatch colour={colour} />
            {name}
          </li>
        ))}
      </ul>
    );
  }
  return (
    <figure className="legend-scale" aria-label="Legend">
      <span>{formatNumber(legend.low)}</span>
      <span className="legend-bar" style={{ background: gradient(legend.map, gamma) }} />
      <span>
        {formatNumber(legend.high)} {legend.unit}
      </span>
    </figure>
  );
}
