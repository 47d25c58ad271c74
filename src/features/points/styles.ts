import { sampleQuantiles } from "../../data/arrays";
import type { FieldInfo } from "../../data/points";
import type { ShownSweep } from "../../engine/jobs";
import type { ColourMap } from "../../frames/colours";
import { CAMERA_COLOURS } from "../../frames/colours";
import type { Vec3 } from "../../geometry/pose";
import type { PointSensor } from "../../recording/model";
import { camerasOf } from "../../recording/sensors";
import type { Moment } from "../../state/moment";
import { POINTS } from "./settings";
import { traitsOf } from "./traits";

/** A way to colour points. */
export interface Style {
  /** As links write it. */
  id: string;
  title: string;
  /** What is coloured. */
  quantity: "range" | "height" | "time" | "frame" | { field: string };
  mapping: "scale" | "cycle" | "category" | "rgb" | "direction" | "length";
  map: ColourMap;
  gamma?: number;
  unit?: string;
  info?: FieldInfo;
}

const FIELD = "field:";
const TITLES = new Map([
  ["model_row", "Model Row"],
  ["model_column", "Model Column"],
  ["rgb", "RGB"],
  ["normal", "Normal"],
]);

function stylesOfField(info: FieldInfo): Style[] {
  const { name, kind, width, role } = info;
  const base = { id: FIELD + name, title: TITLES.get(name) ?? name, quantity: { field: name }, info };
  if (name === "intensity" && width === 1) {
    const intensity = { ...base, mapping: "scale", map: "intensity" } as const;
    return [
      { ...intensity, id: "intensity", title: "Intensity" },
      { ...intensity, id: "intensity2", title: "Intensity γ=1/2", gamma: 1 / 2 },
      { ...intensity, id: "intensity4", title: "Intensity γ=1/4", gamma: 1 / 4 },
    ];
  }
  if (role === "radial-velocity") return [{ ...base, mapping: "scale", map: "diverging", unit: "m/s" }];
  if (role === "velocity") return [{ ...base, mapping: "length", map: "turbo", unit: "m/s" }];
  if (kind === "rgb") return [{ ...base, mapping: "rgb", map: "turbo" }];
  if (kind === "direction") return [{ ...base, mapping: "direction", map: "turbo" }];
  if (kind === "position" || width > 4) return [];
  if (width > 1) return [{ ...base, title: `${base.title} (length)`, mapping: "length", map: "turbo" }];
  const categorical = kind === "categorical" && !TITLES.has(name);
  return [{ ...base, mapping: categorical ? "category" : "scale", map: categorical ? "palette" : "turbo" }];
}

const RANGE: Style = { id: "range", title: "Range", quantity: "range", mapping: "cycle", map: "jet", unit: "m" };
export const HEIGHT: Style = {
  id: "height",
  title: "Height",
  quantity: "height",
  mapping: "scale",
  map: "turbo",
  unit: "m",
};
export const GROUND: Style = {
  id: "ground",
  title: "Ground and Objects",
  quantity: { field: "intensity" },
  mapping: "scale",
  map: "ground",
};
const TIME: Style = { id: "time", title: "Timestamp", quantity: "time", mapping: "scale", map: "turbo", unit: "ms" };
const FRAME: Style = { id: "frame", title: "Frame", quantity: "frame", mapping: "scale", map: "turbo" };
export const CAMERAS: Style = {
  id: "cameras",
  title: "Camera Colours",
  quantity: { field: CAMERA_COLOURS },
  mapping: "rgb",
  map: "turbo",
};

/** Only those whose data exists. */
export function stylesOf(moment: Moment, sensor: PointSensor<unknown>): Style[] {
  const traits = traitsOf(moment, sensor);
  const ofFields = (traits?.fields ?? []).flatMap(stylesOfField);
  const calibrated = camerasOf(moment.recording).some(
    (camera) => camera.frames.length > 0 && (camera.lens ?? camera.frames[0].lens),
  );
  const intensity = traits?.fields.find(({ name }) => name === "intensity");
  return [
    ...(sensor.kind === "lidar" ? [{ ...GROUND, info: intensity }] : []),
    ...ofFields.filter((style) => style.map === "intensity"),
    RANGE,
    HEIGHT,
    ...(traits?.hasTimes ? [TIME] : []),
    ...ofFields.filter((style) => style.map !== "intensity"),
    ...(sensor.frames.length > 1 ? [FRAME] : []),
    ...(calibrated ? [CAMERAS] : []),
  ];
}

export function styleOf(moment: Moment, sensor: PointSensor<unknown>): Style {
  const styles = stylesOf(moment, sensor);
  const chosen = moment.get(POINTS.style, sensor.id);
  const preferences: ((style: Style) => unknown)[] = [
    ({ id }) => id === chosen,
    ({ info }) => sensor.kind === "radar" && info?.role,
    ({ info }) => sensor.kind === "lidar" && info?.classNames && moment.recording.cuboids.tracks.length === 0,
    ({ info }) => sensor.kind === "cloud" && info?.kind === "rgb",
    ({ id }) => id === GROUND.id,
    ({ id }) => id === "intensity2" && !traitsOf(moment, sensor)?.blank.includes("intensity"),
    ({ info }) => info?.kind === "rgb",
  ];
  return preferences.map((preferred) => styles.find(preferred)).find(Boolean) ?? HEIGHT;
}

/** The fields that a sweep job must ask for, to be coloured as chosen. */
export function fieldsWanted(moment: Moment, sensor: PointSensor<unknown>): string[] {
  const chosen = moment.get(POINTS.style, sensor.id);
  const name = chosen?.startsWith(FIELD) ? chosen.slice(FIELD.length) : undefined;
  return name === undefined || traitsOf(moment, sensor)?.alwaysLoaded.includes(name) ? [] : [name];
}

/** The per-point values of a style; none where the shader works the quantity out by itself. */
export function valuesOf(
  { quantity }: Style,
  sweep: ShownSweep,
): Pick<ShownSweep["fields"][number], "values" | "width"> | undefined {
  if (typeof quantity === "object") return sweep.fields.find(({ name }) => name === quantity.field);
  const values = quantity === "range" ? sweep.ranges : quantity === "time" ? sweep.timeOffsetsUs : undefined;
  return values && { values, width: 1 };
}

/** Where `POINTS.span` keeps this style's span; undefined for styles that have none to adjust. */
export function spanScope(sensor: PointSensor<unknown>, { quantity, mapping }: Style): string | undefined {
  if (mapping !== "scale" && mapping !== "length") return undefined;
  return typeof quantity === "object"
    ? `${sensor.id}/${quantity.field}`
    : quantity === "height"
      ? `${sensor.id}/height`
      : undefined;
}

/** A span that shows a sweep's values well, in round numbers. */
export function measureSpan(style: Style, sweep: ShownSweep, up: Vec3, baseHeight: number): [number, number] {
  const { positions, origin, count } = sweep;
  const { values = positions, width = 3 } = valuesOf(style, sweep) ?? {};
  const step = Math.floor(count / 4000) | 1;
  const sample = Array.from({ length: Math.ceil(count / step) }, (_, at) => {
    const from = at * step * width;
    if (style.quantity === "height")
      return up.reduce((sum, part, axis) => sum + part * (origin[axis] + positions[from + axis]), -baseHeight);
    return width === 1 ? values[from] : Math.hypot(...values.subarray(from, from + Math.min(3, width)));
  });
  const whole = style.info?.name.startsWith("model_");
  let [low, high] = sampleQuantiles(sample, whole ? [0, 1] : [0.01, 0.99]);
  if (style.map === "diverging") [low, high] = [-Math.max(-low, high, 1), Math.max(-low, high, 1)];
  if (style.map === "intensity" || style.map === "ground" || style.mapping === "length") low = Math.min(0, low);
  // Values are float32 on the GPU, and files hold junk that is not.
  [low, high] = [Math.max(low, -1e30), Math.min(high, 1e30)];
  if (!(low < high)) return Number.isFinite(low) ? [low, low + Math.max(1, Math.abs(low) * 1e-3)] : [0, 1];
  const digits = 1 - Math.floor(Math.log10(high - low));
  const rounded = (value: number, round: (value: number) => number): number =>
    Number((round(value * 10 ** digits) / 10 ** digits).toPrecision(12));
  return whole ? [low, high] : [rounded(low, Math.floor), rounded(high, Math.ceil)];
}
