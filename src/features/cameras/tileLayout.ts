import { lensOf } from "../../geometry/lenses";
import { fieldOfView } from "../../geometry/lenses/fieldOfView";
import { compose, invert, rotateVector } from "../../geometry/pose";
import type { Camera, Outline } from "../../recording/model";
import { worldFromRig, worldFromSensor } from "../../recording/poses";
import { measurement } from "../../state/settings";

export const TILE_GAP = 4;
const LEAST_TILE_HEIGHT = 24;
/** One row and two rows show where the cameras look, so another row has to make the tiles this much larger. */
const WORTH_A_ROW = [1.15, 1.35];

export interface Tile {
  aspect: number;
  /** Degrees to the right of the rig's heading, up to 180. Undefined for a camera without a pose. */
  bearing?: number;
}

export interface TileOfCamera extends Tile {
  camera: Camera<unknown>;
}

/** In CSS pixels from the corner of the box that holds the tiles. */
export interface TilePlace {
  left: number;
  top: number;
  width: number;
  height: number;
}

export function tileOf(recording: Outline, camera: Camera<unknown>): TileOfCamera {
  const lens = camera.lens ?? camera.frames[0]?.lens;
  const aspect = lens ? lens.width / lens.height : 16 / 9;
  const frame = camera.frames[camera.frames.length >> 1];
  const rig = frame && worldFromRig(recording, frame.endUs);
  const pose = frame && worldFromSensor(recording, camera, frame);
  if (!rig || !pose) return { camera, aspect };
  const [x, y] = rotateVector(compose(invert(rig), pose), [0, 0, 1]);
  const degrees = (-Math.atan2(y, x) * 180) / Math.PI;
  // Rounded, so that cameras that look the same way keep the dataset's order.
  return { camera, aspect, bearing: degrees < -170 ? 180 : Math.round(degrees / 10) * 10 };
}

const UNPOSED = 1000;
const rightwards = ({ bearing }: Tile): number => bearing ?? UNPOSED;
const backwards = (tile: Tile): number => Math.abs(rightwards(tile));
const sideways = ({ bearing }: Tile): number => (bearing === undefined ? UNPOSED : Math.sin((bearing * Math.PI) / 180));

/** The one to enlarge when the user has named none: of those that look ahead, the one that sees most. */
export function mainCamera(tiles: TileOfCamera[]): Camera<unknown> {
  const view = ({ lens }: Camera<unknown>): number => (lens ? fieldOfView(lensOf(lens)).horizontal : 0);
  return tiles.toSorted((a, b) => backwards(a) - backwards(b) || view(b.camera) - view(a.camera))[0].camera;
}

/** One row goes around the rig. Several go from its front to its back, each from left to right as seen from above. */
function inRows<T extends Tile>(tiles: T[], rowCount: number): T[][] {
  if (rowCount === 1) return [tiles.toSorted((a, b) => rightwards(a) - rightwards(b))];
  const ordered = tiles.toSorted((a, b) => backwards(a) - backwards(b) || rightwards(a) - rightwards(b));
  const cut = (round: (share: number) => number): T[][] => {
    const end = (row: number): number => round((row * tiles.length) / rowCount);
    return Array.from({ length: rowCount }, (_, row) => ordered.slice(end(row), end(row + 1)));
  };
  // Where rows differ in length, the cut that parts no camera from its mirror image is the one with the wider gaps.
  const gaps = (rows: T[][]): number =>
    rows.slice(1).reduce((sum, [first], row) => sum + backwards(first) - Math.max(...rows[row].map(backwards)), 0);
  const [longFirst, longLast] = [cut(Math.ceil), cut(Math.floor)];
  const rows = gaps(longLast) > gaps(longFirst) ? longLast : longFirst;
  return rows.map((row) => row.sort((a, b) => sideways(a) - sideways(b)));
}

function tallestIn(rows: Tile[][], width: number, height: number): number {
  const without = (length: number, count: number): number => length - TILE_GAP * (count - 1);
  const byWidth = rows.map((row) => without(width, row.length) / row.reduce((sum, { aspect }) => sum + aspect, 0));
  return Math.floor(Math.min(without(height, rows.length) / rows.length, ...byWidth));
}

/** The largest tiles of one height that fit in a box, in reading order, and the height that they take. */
export function arrangeTiles<T extends Tile>(
  tiles: T[],
  width: number,
  height: number,
): { placed: (T & TilePlace)[]; usedHeight: number } {
  let best = { rows: [] as T[][], tileHeight: Number.NEGATIVE_INFINITY };
  for (let rowCount = 1; rowCount <= tiles.length; rowCount++) {
    const rows = inRows(tiles, rowCount);
    const tileHeight = tallestIn(rows, width, height);
    // Where not even the smallest tiles fit, they take as many rows as they need and the box scrolls.
    const least = Math.min(LEAST_TILE_HEIGHT, tallestIn(rows, width, Number.POSITIVE_INFINITY));
    const worth = best.tileHeight < LEAST_TILE_HEIGHT ? 1 : (WORTH_A_ROW[best.rows.length - 1] ?? 1);
    if (Math.max(tileHeight, least) > worth * best.tileHeight) best = { rows, tileHeight: Math.max(tileHeight, least) };
  }
  const { rows, tileHeight } = best;
  const placed = rows.flatMap((row, rowIndex) => {
    const widths = row.map(({ aspect }) => Math.floor(aspect * tileHeight));
    let end = Math.floor((width - widths.reduce((sum, one) => sum + one + TILE_GAP, -TILE_GAP)) / 2);
    return row.map((tile, at) => {
      const left = end;
      end += widths[at] + TILE_GAP;
      return { ...tile, left, top: rowIndex * (tileHeight + TILE_GAP), width: widths[at], height: tileHeight };
    });
  });
  return { placed, usedHeight: rows.length > 0 ? rows.length * (tileHeight + TILE_GAP) - TILE_GAP : 0 };
}

/** The width that the tiles' images are decoded at. Frustums use the same images, so each is decoded once. */
export const TILE_IMAGE_WIDTH = measurement<number>("tile.width");
