import { isMasked, type Raster, sampleQuantiles } from "../../data/arrays";
import { blankImage, type RgbaImage } from "../../data/image";
import type { LabelLayer } from "../../recording/model";
import { type ColourMap, colourAt, entryOf, packPixel, pixelsOf, type Rgb } from "../colours";
import { principalComponents } from "./principalComponents";

export type Legend =
  | { kind: "scale"; map: ColourMap; low: number; high: number; unit: string }
  | { kind: "classes"; entries: { name: string; colour: Rgb }[] }
  | { kind: "text"; text: string };

export interface PaintedLabel {
  image: RgbaImage;
  legend: Legend;
}

type Layer = Pick<LabelLayer<unknown>, "category" | "unit" | "classNames">;
/** A pixel for the values that start at an offset; 0 is transparent. */
type Painter = { pixelAt(at: number): number; legend: Legend };

const MASK_GREEN = packPixel(0, 255, 0);
const byte = (share: number): number => entryOf(share);

function isDepthReading(value: number): boolean {
  return value > 0 && value < Number.POSITIVE_INFINITY;
}

function depthPainter({ values }: Raster, unit: string): Painter {
  const [low, high] = sampleQuantiles(values, [0.02, 0.98], isDepthReading);
  const turbo = pixelsOf("turbo");
  return {
    pixelAt: (at) => (isDepthReading(values[at]) ? turbo[entryOf((values[at] - low) / (high - low))] : 0),
    legend: Number.isNaN(low)
      ? { kind: "text", text: "No depth readings" }
      : { kind: "scale", map: "turbo", low, high, unit },
  };
}

/** With a divisor, the hue is the class and the brightness tells its instances apart. */
function segmentationPainter({ values, channels }: Raster, names: Layer["classNames"], divisor = 1): Painter {
  const colourOf = (classId: number): Rgb => colourAt("palette", classId === 0 ? 0 : 1 + ((classId - 1) % 255));
  const pixels = new Map<number, number>();
  const classes = new Set<number>();
  for (let at = 0, last = Number.NaN; at < values.length; at += channels) {
    if (values[at] === last || pixels.has(values[at])) continue;
    last = values[at];
    const classId = Math.floor(last / divisor);
    const instance = last % divisor;
    const shade = instance === 0 ? 1 : 0.45 + 0.55 * ((instance * 0.618034) % 1);
    const [red, green, blue] = colourOf(classId);
    pixels.set(last, packPixel(red * shade, green * shade, blue * shade));
    classes.add(classId);
  }
  const entries = [...classes]
    .sort((a, b) => a - b)
    .slice(0, 64)
    .map((id) => ({ name: names?.[id] ?? String(id), colour: colourOf(id) }));
  return { pixelAt: (at) => pixels.get(values[at]) ?? 0, legend: { kind: "classes", entries } };
}

function rgbPainter({ values }: Raster, low: number, high: number, text: string, zeroIsClear: boolean): Painter {
  const channel = (at: number): number => byte((values[at] - low) / (high - low));
  const clear = (at: number): boolean =>
    Number.isNaN(values[at]) || (zeroIsClear && !values[at] && !values[at + 1] && !values[at + 2]);
  return {
    pixelAt: (at) => (clear(at) ? 0 : packPixel(channel(at), channel(at + 1), channel(at + 2))),
    legend: { kind: "text", text },
  };
}

/** The value that stands for full brightness: 1, or the top of the integer type that holds the values. */
function fullScale({ values }: Raster): number {
  let largest = 0;
  for (let at = 0; at < values.length; at++) if (values[at] > largest) largest = values[at];
  if (values instanceof Int8Array) return largest <= 1 ? 1 : 127;
  if (values instanceof Int16Array && largest > 255) return 32767;
  if (values instanceof Float32Array || values instanceof Float64Array) return largest > 4 ? 255 : 1;
  return largest <= 1 ? 1 : largest > 255 ? 65535 : 255;
}

/** Hue is the direction and saturation the length. */
function flowPainter({ values }: Raster, unit: string): Painter {
  const longest = Math.max(...sampleQuantiles(values, [0.01, 0.99]).map(Math.abs)) || 1;
  const channel = (turn: number, sextant: number, strength: number): number => {
    const k = (turn + sextant) % 6;
    return byte(1 - strength * Math.max(0, Math.min(k, 4 - k, 1)));
  };
  return {
    pixelAt(at): number {
      const strength = Math.min(1, Math.sqrt(values[at] ** 2 + values[at + 1] ** 2) / longest);
      const sextant = (3 * Math.atan2(values[at + 1], values[at])) / Math.PI + 6;
      return Number.isNaN(strength)
        ? 0
        : packPixel(channel(5, sextant, strength), channel(3, sextant, strength), channel(1, sextant, strength));
    },
    legend: {
      kind: "text",
      text: `Hue is direction (red: right); full colour at ${longest.toPrecision(2)} ${unit}`.trim(),
    },
  };
}

function featurePainter(raster: Raster): Painter {
  const scores = principalComponents(raster);
  const spans = scores.map((score) => sampleQuantiles(score, [0.02, 0.98]));
  const channel = (component: number, pixel: number): number =>
    byte((scores[component][pixel] - spans[component][0]) / (spans[component][1] - spans[component][0]));
  return {
    pixelAt: (at) =>
      packPixel(channel(0, at / raster.channels), channel(1, at / raster.channels), channel(2, at / raster.channels)),
    legend: { kind: "text", text: "The three main components as red, green and blue" },
  };
}

function greyPainter({ values }: Raster): Painter {
  const [low, high] = sampleQuantiles(values, [0, 1]);
  const grey = (level: number): number => packPixel(level, level, level);
  return {
    pixelAt: (at) => (Number.isFinite(values[at]) ? grey(byte((values[at] - low) / (high - low))) : 0),
    legend: { kind: "text", text: `Black is ${Number(low.toPrecision(3))} and white ${Number(high.toPrecision(3))}` },
  };
}

function painterOf({ category, unit = "", classNames }: Layer, raster: Raster, panopticDivisor?: number): Painter {
  const { channels, values } = raster;
  const coloured = channels === 3 || channels === 4;
  if (category === "depth") return depthPainter(raster, unit);
  if (category === "segmentation" && !coloured) return segmentationPainter(raster, classNames, panopticDivisor);
  if (category === "mask" && !coloured)
    return { pixelAt: (at) => (values[at] ? MASK_GREEN : 0), legend: { kind: "text", text: "Green is set" } };
  if (category === "flow" && channels >= 2) return flowPainter(raster, unit);
  if (category === "feature" && channels >= 3) return featurePainter(raster);
  if (category === "normals" && coloured) {
    const unsigned = values instanceof Uint8Array || values instanceof Uint16Array;
    return rgbPainter(
      raster,
      unsigned ? 0 : -fullScale(raster),
      fullScale(raster),
      "x, y, z as red, green and blue",
      true,
    );
  }
  if (coloured && category !== "other")
    return rgbPainter(raster, 0, fullScale(raster), "Its channels as red, green and blue", category === "mask");
  return greyPainter(raster);
}

function paint({ width, height, channels }: Raster, pixelAt: Painter["pixelAt"]): RgbaImage {
  const image = blankImage(width, height);
  const pixels = new Uint32Array(image.data.buffer);
  for (let pixel = 0; pixel < pixels.length; pixel++) pixels[pixel] = pixelAt(pixel * channels);
  return image;
}

export function paintLabel(layer: Layer, raster: Raster, panopticDivisor?: number): PaintedLabel {
  const { pixelAt, legend } = painterOf(layer, raster, panopticDivisor);
  return { image: paint(raster, pixelAt), legend };
}

export function paintMask(raster: Raster, tint: Rgb): RgbaImage {
  const set = packPixel(...tint);
  return paint(raster, (at) => (isMasked(raster, at) ? set : 0));
}

/** The value at a place given in shares of the raster's size, in words. */
export function describeLabelValue(
  layer: Layer,
  raster: Raster,
  across: number,
  down: number,
  panopticDivisor?: number,
): string {
  const { width, height, channels } = raster;
  const at =
    channels *
    (Math.min(height - 1, Math.floor(down * height)) * width + Math.min(width - 1, Math.floor(across * width)));
  const values = [...raster.values.subarray(at, at + channels)];
  if (layer.category === "depth" && !isDepthReading(values[0])) return "no depth";
  if (layer.category === "segmentation" && channels === 1) {
    const classId = Math.floor(values[0] / (panopticDivisor ?? 1));
    const name = layer.classNames?.[classId];
    const text = name ? `${name} (${classId})` : `class ${classId}`;
    return panopticDivisor ? `${text}, instance ${values[0] % panopticDivisor}` : text;
  }
  const numbers = values.slice(0, 6).map((value) => (Number.isInteger(value) ? value : Number(value.toPrecision(5))));
  return `${numbers.join(", ")}${channels > 6 ? ", …" : ""} ${layer.unit ?? ""}`.trim();
}
