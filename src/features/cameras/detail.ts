/** The zoom, where 1 shows the whole picture, and the place in the middle as shares of its width and height. */
export type Detail = [zoom: number, across: number, down: number];

export const WHOLE: Detail = [1, 0.5, 0.5];
export const MOST_ZOOM = 64;

/** Kept inside the picture, and rounded for links to less than a pixel of the screen at any zoom. */
export function withinPicture([zoom, across, down]: Detail): Detail {
  const within = (share: number): number =>
    Number(Math.min(1 - 0.5 / zoom, Math.max(0.5 / zoom, share)).toFixed(zoom > 4 ? 6 : 5));
  return [zoom, within(across), within(down)];
}

/** A place in the picture stays where it is on the screen. */
export function zoomedAbout([zoom, across, down]: Detail, factor: number, [x, y]: [number, number]): Detail {
  const next = Number(Math.min(MOST_ZOOM, Math.max(1, zoom * factor)).toFixed(3));
  return withinPicture([next, x + ((across - x) * zoom) / next, y + ((down - y) * zoom) / next]);
}
