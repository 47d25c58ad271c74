import { compose, invert, rotateVector } from "../../geometry/pose";
import type { Camera, Outline } from "../../recording/model";
import { worldFromRig, worldFromSensor } from "../../recording/poses";
import { camerasOf } from "../../recording/sensors";
import { measurement } from "../../state/settings";

export const TILE_GAP = 4;

/** From left to right as they look around the rig, with those that look straight back at the end. */
export function aroundTheRig(recording: Outline): Camera<unknown>[] {
  const bearing = (camera: Camera<unknown>): number => {
    const frame = camera.frames[camera.frames.length >> 1];
    const rig = frame && worldFromRig(recording, frame.endUs);
    const pose = frame && worldFromSensor(recording, camera, frame);
    if (!rig || !pose) return 1000;
    const [x, y] = rotateVector(compose(invert(rig), pose), [0, 0, 1]);
    const degreesRight = (-Math.atan2(y, x) * 180) / Math.PI;
    // Rounded, so that cameras that look the same way keep the dataset's order.
    return degreesRight < -170 ? 180 : Math.round(degreesRight / 10) * 10;
  };
  return camerasOf(recording)
    .map((camera) => ({ camera, order: bearing(camera) }))
    .sort((a, b) => a.order - b.order)
    .map(({ camera }) => camera);
}

export function aspectOf(camera: Camera<unknown>): number {
  const lens = camera.lens ?? camera.frames[0]?.lens;
  return lens ? lens.width / lens.height : 16 / 9;
}

function rowsAt(aspects: number[], tileHeight: number, width: number): number {
  let rows = 0;
  let left = 0;
  for (const aspect of aspects) {
    const tileWidth = Math.floor(aspect * tileHeight);
    if (tileWidth > width) return Number.POSITIVE_INFINITY;
    if (tileWidth > left) [rows, left] = [rows + 1, width];
    left -= tileWidth + TILE_GAP;
  }
  return rows;
}

/** The tallest tiles that fit in a box when they wrap, and the height that they then take. */
export function fitTiles(aspects: number[], width: number, height: number): { tileHeight: number; used: number } {
  for (let tileHeight = Math.floor(height); tileHeight > 24; tileHeight--) {
    const used = rowsAt(aspects, tileHeight, width) * (tileHeight + TILE_GAP) - TILE_GAP;
    if (used <= height) return { tileHeight, used };
  }
  return { tileHeight: 24, used: height };
}

/** The strip takes a second row only where that makes the tiles clearly larger. */
export function naturalHeight(aspects: number[], width: number, most: number): number {
  const oneRow = Math.min(
    most,
    Math.floor((width - TILE_GAP * (aspects.length - 1)) / aspects.reduce((sum, aspect) => sum + aspect, 0)),
  );
  const wrapped = fitTiles(aspects, width, most);
  return wrapped.tileHeight > 1.25 * oneRow ? wrapped.used : oneRow;
}

/** The width that the tiles' images are decoded at. Frustums use the same images, so each is decoded once. */
export const TILE_IMAGE_WIDTH = measurement<number>("tile.width");
