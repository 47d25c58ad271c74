import type { Locator, Page } from "@playwright/test";
import type { Keys, Xy } from "./viewer";

// Where things belong on the screen, worked out without the app's geometry.

export type Xyz = [number, number, number];
interface Size {
  width: number;
  height: number;
}

const VERTICAL_VIEW = (50 * Math.PI) / 180;

export const plus = (a: Xyz, b: Xyz) => a.map((part, axis) => part + b[axis]) as Xyz;
export const minus = (a: Xyz, b: Xyz) => a.map((part, axis) => part - b[axis]) as Xyz;
export const distance = (a: number[], b: number[]) => Math.hypot(...a.map((part, axis) => part - b[axis]));
export const centreOf = <T extends number[]>(places: T[]) =>
  places[0].map((_, axis) => places.reduce((sum, place) => sum + place[axis], 0) / places.length) as T;
const dot = (a: Xyz, b: Xyz) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const unit = (a: Xyz) => a.map((part) => part / Math.hypot(...a)) as Xyz;
const cross = ([a, b, c]: Xyz, [x, y, z]: Xyz): Xyz => [b * z - c * y, c * x - a * z, a * y - b * x];

/** A 3D view that stands still in a world with z up: its link keys, and where it shows a place. */
export function sight(eye: Xyz, target: Xyz) {
  const ahead = unit(minus(target, eye));
  const right = unit(cross(ahead, [0, 0, 1]));
  const up = cross(right, ahead);
  return {
    keys: { follow: "nothing", view: [...eye, ...target].join(",") } as Keys,
    pixelOf(place: Xyz, { width, height }: Size): Xy {
      const ray = minus(place, eye);
      const scale = height / 2 / Math.tan(VERTICAL_VIEW / 2) / dot(ray, ahead);
      return [width / 2 + scale * dot(ray, right), height / 2 - scale * dot(ray, up)];
    },
  };
}

/** Keys that leave nothing but lidar points in the 3D view. */
export const POINTS_ONLY: Keys = { cameras: 0, cuboids: 0, radars: 0, grid: 0, trajectory: 0, "tripod.rig": 0 };

/** Where an image's pixel lies on a canvas that shows the whole image in its middle. */
export function onCanvas([u, v]: Xy, [imageWidth, imageHeight]: Xy, { width, height }: Size): Xy {
  const scale = Math.min(width / imageWidth, height / imageHeight);
  const [shownWidth, shownHeight] = [Math.round(imageWidth * scale), Math.round(imageHeight * scale)];
  return [
    Math.round((width - shownWidth) / 2) + (u * shownWidth) / imageWidth,
    Math.round((height - shownHeight) / 2) + (v * shownHeight) / imageHeight,
  ];
}

export async function boxOf(element: Locator) {
  const box = await element.boundingBox();
  if (!box) throw new Error(`${element} is not on the screen.`);
  return box;
}

/** Moves the pointer to a place on a canvas. */
export async function pointAt(canvas: Locator, [x, y]: Xy) {
  const box = await boxOf(canvas);
  await canvas.page().mouse.move(box.x + x, box.y + y);
}

export async function clickAt(canvas: Locator, [x, y]: Xy, clickCount = 1) {
  const box = await boxOf(canvas);
  await canvas.page().mouse.click(box.x + x, box.y + y, { clickCount });
}

/** The centres of the rings that mark points in the 3D view. */
export function ringsOf(page: Page): Promise<Xy[]> {
  // Found and measured in one step, since the marks are replaced whenever the pointer finds something.
  return page.evaluate(() =>
    [...document.querySelectorAll<SVGPathElement>("svg.annotations path[d*=a]")].map((ring): Xy => {
      const { x, y, width, height } = ring.getBBox();
      return [x + width / 2, y + height / 2];
    }),
  );
}

/** Twice the area of a triangle, with the sign of its direction. */
const turn = (a: Xy, b: Xy, c: Xy) => (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);

/** The corners of the convex hull, in order. */
export function hullOf(places: Xy[]): Xy[] {
  const half = (sorted: Xy[]) => {
    const chain: Xy[] = [];
    for (const place of sorted) {
      while (chain.length > 1 && turn(chain[chain.length - 2], chain[chain.length - 1], place) <= 0) chain.pop();
      chain.push(place);
    }
    return chain.slice(0, -1);
  };
  const sorted = places.toSorted((a, b) => a[0] - b[0] || a[1] - b[1]);
  return [...half(sorted), ...half(sorted.toReversed())];
}

export const isInside = (place: Xy, hull: Xy[]) =>
  hull.every((corner, at) => turn(corner, hull[(at + 1) % hull.length], place) >= 0);

export const areaOf = (hull: Xy[]) =>
  hull.reduce((sum, corner, at) => sum + turn(hull[0], corner, hull[(at + 1) % hull.length]) / 2, 0);
