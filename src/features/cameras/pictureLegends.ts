import type { PointOverlay } from "../../engine/jobs";
import type { Legend } from "../../frames/picture/labels";
import type { Moment } from "../../state/moment";
import type { ViewerState } from "../../state/viewerState";
import { traitsOf } from "../points/traits";
import type { PicturePlan } from "./picturePlan";

export interface PictureLegend {
  name: string;
  legend: Legend;
}

function pointLegend(moment: Moment, { sweep, style }: PointOverlay): PictureLegend[] {
  if (style.colour === "height") {
    const [low, high] = style.heightsM;
    return [{ name: "Height", legend: { kind: "scale", map: "turbo", low, high, unit: "m" } }];
  }
  const sensor = moment.recording.sensors.find(({ id }) => id === sweep.sensorId);
  const fields = sensor && sensor.kind !== "camera" ? traitsOf(moment, sensor)?.fields : undefined;
  // Points without colours of their own are drawn by range.
  if (style.colour === "rgb" && (!fields || fields.some(({ kind }) => kind === "rgb"))) return [];
  if (style.colour === "intensity" && (!fields || fields.some(({ name }) => name === "intensity")))
    return [{ name: "Intensity (relative)", legend: { kind: "scale", map: "turbo", low: 0, high: 100, unit: "%" } }];
  const name = style.colour === "edges" ? "Depth edges, by range" : "Range (repeats)";
  return [{ name, legend: { kind: "scale", map: "jet", low: 0, high: style.rangeCycleM, unit: "m" } }];
}

/** What the colours on a picture mean. A label layer's legend is known once that has loaded. */
export function overlayLegends(
  { engine }: ViewerState,
  moment: Moment,
  { points, label }: Pick<PicturePlan, "points" | "label">,
): PictureLegend[] {
  const legends = (points?.overlays ?? []).flatMap((overlay) => pointLegend(moment, overlay));
  const legend = label && engine.outcome(label)?.value?.legend;
  if (label && legend) legends.push({ name: label.layerId.replace(`@${label.picture.cameraId}`, ""), legend });
  return [...new Map(legends.map((one) => [one.name, one])).values()];
}
