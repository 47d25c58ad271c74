import { colourAt, cssColour, entryOf } from "../../frames/colours";
import type { Legend } from "../../frames/picture/labels";
import { formatNumber } from "../../ui/format";

/** What a picture says about itself, in a band below it. */
export interface Caption {
  title: string;
  warnings: string[];
  legends: { name: string; legend: Legend; gamma?: number }[];
}

/** In units of which a picture's text is `TEXT` high. */
const TEXT = 12;
const ROW = 18;
const MARGIN = 6;
const GAP = 12;
const SWATCH = 9;
const BAR = 96;
const COLOURS = { band: "#12151b", text: "#e6e9ef", name: "#9aa3b0", warning: "#ffc861" };

/** Something that stays together on one row. It is painted from the left end of the row's middle line. */
interface Item {
  width: number;
  paint(x: number, y: number): void;
}

/** Lays out text and legends in rows, on a canvas whose pixels are `scale` to a unit. */
class Rows {
  private readonly rows: { item: Item; x: number }[][] = [];
  private readonly room: number;
  private end = 0;
  /** Of the longest row. */
  width = 0;

  constructor(
    private readonly context: CanvasRenderingContext2D,
    scale: number,
  ) {
    context.setTransform(scale, 0, 0, scale, 0, 0);
    Object.assign(context, { font: `${TEXT}px system-ui, sans-serif`, textAlign: "left", textBaseline: "middle" });
    this.room = context.canvas.width / scale - 2 * MARGIN;
  }

  get height(): number {
    return this.rows.length * ROW + MARGIN;
  }

  breakRow(): void {
    this.end = Number.POSITIVE_INFINITY;
  }

  /** Adds items that stay on one row, with a gap after them. */
  add(items: Item[], gap = GAP): void {
    if (this.rows.length === 0 || this.end + items.reduce((sum, { width }) => sum + width, 0) > this.room) {
      this.rows.push([]);
      this.end = 0;
    }
    for (const item of items) {
      this.rows[this.rows.length - 1].push({ item, x: this.end });
      this.end += item.width;
    }
    this.width = Math.max(this.width, this.end);
    this.end += gap;
  }

  addWords(text: string, colour: string): void {
    for (const word of text.split(" ")) this.add([this.text(`${word} `, colour)], 0);
    this.end += GAP;
  }

  addLegend({ name, legend, gamma = 1 }: Caption["legends"][number]): void {
    const title = this.text(`${name}  `, COLOURS.name);
    if (legend.kind === "scale") {
      const shade = (at: number): string => cssColour(colourAt(legend.map, entryOf(((at + 0.5) / BAR) ** gamma)));
      const bar = Array.from({ length: BAR }, (_, at) => this.block(1, shade(at)));
      const [low, high] = [`${formatNumber(legend.low)} `, ` ${formatNumber(legend.high)} ${legend.unit}`];
      this.add([title, this.text(low), ...bar, this.text(high)]);
      return;
    }
    this.add([title], 0);
    if (legend.kind === "text") this.addWords(legend.text, COLOURS.text);
    else
      for (const { name, colour } of legend.entries)
        this.add([this.block(SWATCH, cssColour(colour)), this.text(` ${name}`)]);
  }

  paint(left: number, top: number): void {
    for (const [row, placed] of this.rows.entries()) {
      for (const { item, x } of placed) item.paint(left + MARGIN + x, top + MARGIN / 2 + (row + 0.5) * ROW);
    }
  }

  private text(text: string, colour = COLOURS.text): Item {
    const { context } = this;
    return {
      width: context.measureText(text).width,
      paint: (x, y) => Object.assign(context, { fillStyle: colour }).fillText(text, x, y),
    };
  }

  /** It reaches a little under its right neighbour, so that no seam shows between the steps of a bar. */
  private block(width: number, colour: string): Item {
    return {
      width,
      paint: (x, y) =>
        Object.assign(this.context, { fillStyle: colour }).fillRect(x, y - SWATCH / 2, width + 1, SWATCH),
    };
  }
}

function captionRows(context: CanvasRenderingContext2D, { title, warnings, legends }: Caption, scale: number): Rows {
  const rows = new Rows(context, scale);
  rows.addWords(title, COLOURS.text);
  for (const warning of warnings) rows.addWords(warning, COLOURS.warning);
  rows.breakRow();
  for (const legend of legends) rows.addLegend(legend);
  return rows;
}

/** The height in pixels of a caption's band across this canvas, and of some spare rows. It is even, as video needs. */
export function captionHeight(
  context: CanvasRenderingContext2D,
  caption: Caption,
  scale: number,
  spareRows = 0,
): number {
  context.save();
  const { height } = captionRows(context, caption, scale);
  context.restore();
  return 2 * Math.ceil(((height + spareRows * ROW) * scale) / 2);
}

/** Fills the canvas from `top` down with the caption. */
export function paintCaption(context: CanvasRenderingContext2D, caption: Caption, scale: number, top: number): void {
  const { width, height } = context.canvas;
  context.save();
  context.resetTransform();
  Object.assign(context, { fillStyle: COLOURS.band }).fillRect(0, top, width, height - top);
  captionRows(context, caption, scale).paint(0, top / scale);
  context.restore();
}

/** Marks the picture itself, at its top right, so that it cannot pass for the recording's own calibration. */
export function paintMarks(context: CanvasRenderingContext2D, marks: readonly string[], scale: number): void {
  if (marks.length === 0) return;
  context.save();
  const rows = new Rows(context, scale);
  for (const sentence of marks) {
    rows.addWords(sentence, COLOURS.warning);
    rows.breakRow();
  }
  const width = rows.width + 2 * MARGIN;
  const left = context.canvas.width / scale - width;
  Object.assign(context, { fillStyle: COLOURS.band }).fillRect(left, 0, width, rows.height);
  rows.paint(left, 0);
  context.restore();
}
