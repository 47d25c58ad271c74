export type Shutter = "global" | "top-to-bottom" | "bottom-to-top" | "left-to-right" | "right-to-left";

export const PROJECTION_MODES = ["rolling-shutter", "mean", "start", "end"] as const;
export type ProjectionMode = (typeof PROJECTION_MODES)[number];

/** How a shutter's lines lie in an image. */
export interface Readout {
  /** The pixel coordinate that selects the line: 0 for u, 1 for v. */
  axis: 0 | 1;
  lines: number;
  /** The share of the frame time at which the row or column with this pixel index is exposed. */
  shareOf(line: number): number;
}

export function readoutOf(shutter: Shutter, width: number, height: number): Readout {
  const axis = shutter === "left-to-right" || shutter === "right-to-left" ? 0 : 1;
  const lines = axis === 0 ? width : height;
  const backwards = shutter === "bottom-to-top" || shutter === "right-to-left";
  const shareOf = (line: number): number =>
    shutter === "global" || lines < 2 ? 0 : (backwards ? lines - 1 - line : line) / (lines - 1);
  return { axis, lines, shareOf };
}
