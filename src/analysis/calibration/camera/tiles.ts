import type { Vec3 } from "../../../geometry/pose";
import { sampled } from "../../health/numbers";
import type { Trial } from "../result";
import { CHANNEL, type ContrastMap, contrastMap } from "./imageMaps";
import type { Mark } from "./marks";
import { projectorOf } from "./path";
import { FINEST_PIXELS_PER_DEG, MOST_PIXELS, type View } from "./views";

/** How finely images are compared, and how far around a trial. */
export interface Scale {
  pixelsPerDeg: number;
  blurDeg: number;
  reachDeg: number;
  tileDeg: number;
}

export const COARSE: Scale = { pixelsPerDeg: 5, blurDeg: 0.12, reachDeg: 9, tileDeg: 5 };
/** Quicker, for a calibration that is nearly right; and slower, for one that the usual search cannot find. */
export const NEAR: Scale = { ...COARSE, reachDeg: 4 };
export const FAR: Scale = { ...COARSE, pixelsPerDeg: 4, reachDeg: 14 };
export const FINE: Scale = { pixelsPerDeg: FINEST_PIXELS_PER_DEG, blurDeg: 0.07, reachDeg: 1.2, tileDeg: 4 };

/** Marks in one tile move alike when the camera shifts, because their inverse ranges are within this. */
const LAYER_PER_M = 0.04;
const FEWEST_MARKS = 4;
const SURROUNDINGS_DEG = 2;
const LEAST_ACROSS_DEG = 0.15;
/** Brightness is taken against that of this much around it. */
const PATCH_DEG = 0.4;
/** A coarse image is enlarged, so that a mark can lie between its pixels. */
const MOST_ZOOM = 2;
const LEAST_BLUR_PX = 0.4;
/** How much z and z² count: brightness at patches, contrast across outlines, and edges at outlines. */
const CUES = { patches: [0.2, 0.2], across: [0, 0.25], edges: [0.4, 0.1] };
const MOST_Z = 5;

/** A view's contrast at one scale. */
export interface Sheet {
  view: View;
  map: ContrastMap;
  /** Pixels of the map to one of the lens, and to a degree. */
  scale: number;
  pixelsPerDeg: number;
}

export function sheetOf(view: View, { pixelsPerDeg: wanted, blurDeg }: Scale): Sheet {
  const zoom = Math.min(MOST_ZOOM, wanted / view.pixelsPerDeg, Math.sqrt(MOST_PIXELS / view.grey.values.length));
  const pixelsPerDeg = zoom * view.pixelsPerDeg;
  const sigma = Math.max(blurDeg * pixelsPerDeg, LEAST_BLUR_PX * zoom);
  const map = contrastMap(view.grey, zoom, sigma, PATCH_DEG * pixelsPerDeg, SURROUNDINGS_DEG * pixelsPerDeg);
  return { view, map, scale: view.scale * zoom, pixelsPerDeg };
}

/** The marks of one kind, at about one range, in one small square of an image. */
export interface Tile {
  sheet: Sheet;
  /** A point among the marks, and its pixel in the map under the trial that the tile was made for. */
  centre: Vec3;
  u: number;
  v: number;
  rangeM: number;
  outlines: boolean;
  /** Per mark: u, v, weight and, for an outline, the way across it. */
  marks: number[];
}

const STRIDE = 5;

export function tilesOf(sheet: Sheet, about: Trial, { tileDeg }: Scale): Tile[] {
  const { view, scale, pixelsPerDeg, map } = sheet;
  const projector = projectorOf(view.path, about);
  const { result } = projector;
  const side = tileDeg * pixelsPerDeg;
  const groups = new Map<number, { members: Mark[]; marks: number[] }>();
  for (const mark of view.marks) {
    if (!projector.project(...mark.position)) continue;
    const u = result[0] * scale;
    const v = result[1] * scale;
    const layer = Math.min(15, Math.floor(1 / result[2] / LAYER_PER_M));
    if (u < -side || v < -side || u > map.width + side || v > map.height + side) continue;
    if (mark.beyond && !projector.project(...mark.beyond)) continue;
    const key = ((Math.floor(u / side + 1) * 1024 + Math.floor(v / side + 1)) * 16 + layer) * 2 + (mark.beyond ? 1 : 0);
    const group = groups.get(key) ?? { members: [], marks: [] };
    groups.set(key, group);
    group.members.push(mark);
    group.marks.push(u, v, mark.weight, result[0] * scale - u, result[1] * scale - v);
  }
  const tiles: Tile[] = [];
  for (const { members, marks } of groups.values()) {
    const mean = (axis: number): number => members.reduce((sum, mark) => sum + mark.position[axis], 0) / members.length;
    const centre: Vec3 = [mean(0), mean(1), mean(2)];
    if (members.length < FEWEST_MARKS || !projector.project(...centre)) continue;
    const outlines = members[0].beyond !== undefined;
    tiles.push({ sheet, centre, u: result[0] * scale, v: result[1] * scale, rangeM: result[2], outlines, marks });
  }
  return tiles;
}

/** The tiles with the most to say, where there are too many. */
export function richest(tiles: Tile[], most: number): Tile[] {
  if (tiles.length <= most) return tiles;
  return [true, false].flatMap((kind) => {
    const alike = tiles.filter(({ outlines }) => outlines === kind).sort((a, b) => b.marks.length - a.marks.length);
    const share = Math.round((most * alike.length) / tiles.length);
    return sampled(alike.slice(0, 1.5 * share), share);
  });
}

/** Adds the square of a map's channel around a pixel, times a weight, to `sums`. */
function addWindow(
  sums: Float32Array,
  radius: number,
  map: ContrastMap,
  channel: number,
  u: number,
  v: number,
  weight: number,
): void {
  const { width, height, values } = map;
  const side = 2 * radius + 1;
  const left = Math.floor(u) - radius;
  const top = Math.floor(v) - radius;
  const first = Math.max(0, -left);
  const last = Math.min(side, width - left);
  for (let row = Math.max(0, -top); row < Math.min(side, height - top); row++) {
    let from = (channel * height + top + row) * width + left + first;
    for (let to = row * side + first, end = row * side + last; to < end; to++) sums[to] += weight * values[from++];
  }
}

/** Adds `linear` z + `square` z² to the evidence, where z is a sum in standard deviations of all the tile's shifts. */
function addCue(evidence: Float32Array, sums: Float32Array, seen: number, [linear, square]: number[]): void {
  let squares = 0;
  for (let at = 0; at < sums.length; at++) squares += sums[at] * sums[at];
  if (squares === 0) return;
  const scale = Math.sqrt(seen / squares);
  for (let at = 0; at < sums.length; at++) {
    const z = Math.max(-MOST_Z, Math.min(MOST_Z, sums[at] * scale));
    evidence[at] += z * (linear + square * z);
  }
}

/**
 * How well a tile's marks match the image when they are all shifted alike, for every shift within `radius` pixels:
 * roughly a log-likelihood ratio, and zero on average. Grass is bright to a lidar and dark to a camera, and a pole
 * may be either against its background, so contrast counts with both signs.
 */
export function fillEvidence(evidence: Float32Array, sums: Float32Array, tile: Tile, radius: number): void {
  const { marks, outlines, sheet } = tile;
  const { map } = sheet;
  const side = 2 * radius + 1;
  const within = (centre: number, size: number): [number, number] => [
    Math.max(0, Math.ceil(radius - centre)),
    Math.min(side, Math.ceil(size + radius - centre)),
  ];
  const [left, right] = within(tile.u, map.width);
  const [top, bottom] = within(tile.v, map.height);
  const seen = Math.max(0, right - left) * Math.max(0, bottom - top);
  evidence.fill(0);
  if (seen < evidence.length / 8) return;
  sums.fill(0);
  for (let at = 0; at < marks.length; at += STRIDE) {
    const [u, v, weight, du, dv] = marks.slice(at, at + STRIDE);
    if (!outlines) {
      addWindow(sums, radius, map, CHANNEL.brightness, u, v, weight);
      continue;
    }
    const stretch = Math.max(1, (LEAST_ACROSS_DEG * sheet.pixelsPerDeg) / (Math.hypot(du, dv) || 1));
    addWindow(sums, radius, map, CHANNEL.brightness, u - du * stretch, v - dv * stretch, weight);
    addWindow(sums, radius, map, CHANNEL.brightness, u + du * stretch, v + dv * stretch, -weight);
  }
  addCue(evidence, sums, seen, outlines ? CUES.across : CUES.patches);
  if (outlines) {
    sums.fill(0);
    for (let at = 0; at < marks.length; at += STRIDE) {
      const [u, v, weight, du, dv] = marks.slice(at, at + STRIDE);
      const channel = du * du > dv * dv ? CHANNEL.edgeAcross : CHANNEL.edgeDown;
      // The edge may lie anywhere between the two rays.
      const taps = Math.min(4, Math.ceil(Math.hypot(du, dv) / 1.25));
      for (let tap = 0; tap < taps; tap++) {
        const share = (2 * tap + 1) / taps - 1;
        addWindow(sums, radius, map, channel, u + share * du, v + share * dv, weight / taps);
      }
    }
    addCue(evidence, sums, seen, CUES.edges);
  }
  let total = 0;
  for (let at = 0; at < evidence.length; at++) total += evidence[at];
  for (let row = top; row < bottom; row++) {
    for (let at = row * side + left; at < row * side + right; at++) evidence[at] -= total / seen;
  }
}
