import { colourAt, GROUND_ENTRIES } from "../../frames/colours";
import type { Legend } from "../../frames/picture/labels";
import type { PointSensor } from "../../recording/model";
import type { Moment } from "../../state/moment";
import { TALL_M } from "./ground";
import { spanOf } from "./plan";
import { CAMERAS, styleOf } from "./styles";

const GROUND_LEGEND: Legend = {
  kind: "classes",
  entries: [
    { name: "ground, by intensity", colour: colourAt("ground", GROUND_ENTRIES / 2) },
    { name: "just above it", colour: colourAt("ground", GROUND_ENTRIES) },
    { name: `${TALL_M / 2} m above`, colour: colourAt("ground", (GROUND_ENTRIES + 255) >> 1) },
    { name: `${TALL_M} m and more`, colour: colourAt("ground", 255) },
  ],
};

/** What the colours of a sensor's points stand for. `categories` are those in view. */
export function legendOf(moment: Moment, sensor: PointSensor<unknown>, categories: number[]): Legend {
  const style = styleOf(moment, sensor);
  const [low, high] = spanOf(moment, sensor, style) ?? [0, 1];
  if (style.map === "ground") return GROUND_LEGEND;
  if (style === CAMERAS) return { kind: "text", text: "Points that no camera sees are dark grey." };
  if (style.mapping === "rgb") return { kind: "text", text: "The points' own colours." };
  if (style.mapping === "direction") return { kind: "text", text: "The world's x, y and z as red, green and blue." };
  if (style.mapping !== "category") return { kind: "scale", map: style.map, low, high, unit: style.unit ?? "" };
  const entries = categories.map((id) => ({
    name: style.info?.classNames?.[id] ?? String(id),
    colour: colourAt("palette", id === 0 ? 0 : 1 + ((id + 254) % 255)),
  }));
  return { kind: "classes", entries };
}
