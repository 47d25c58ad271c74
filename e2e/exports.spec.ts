import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import type { Locator, Page } from "@playwright/test";
import jpeg from "jpeg-js";
import { ALL_FORMATS, BufferSource, EncodedPacketSink, Input } from "mediabunny";
import { PNG } from "pngjs";
import { Color } from "three";
import { PCDLoader } from "three/addons/loaders/PCDLoader.js";
import { PLYLoader } from "three/addons/loaders/PLYLoader.js";
import { readSample, unpackSample } from "../src/testing/ncoreSample";
import { writeFolder } from "../src/testing/referenceData";
import { readCsv } from "./support/exports";
import { expect, test } from "./support/fixtures";
import { SMALL_SAMPLE } from "./support/smallSample";
import { WIDE } from "./support/street";
import {
  button,
  control,
  distanceToNearest,
  openFolder,
  Pixels,
  pixelsOf,
  setKeys,
  settle,
  stage,
  tile,
  VIEWPORT,
  type Xy,
} from "./support/viewer";

/** What NVIDIA's library gives for the sample's sweep 14, the front camera's frame 18 beside it, and sweep 15. */
const SWEEP_14 = {
  count: 35_019,
  points: [
    { index: 4567, world: [16.4519, 5.81009, -0.00159], intensity: 0.09375 },
    { index: 18270, world: [32.36362, -2.4838, 4.56024], intensity: 0.21875 },
    { index: 30450, world: [14.86661, -8.71088, 0.00048], intensity: 0.23438 },
  ],
  imageSha256: "5c9e7fb4389dd0e2e9f4af1df79a939d719f300d645083a17d3e1007ad09ff42",
  pixels: [
    [52.1131, 401.5956],
    [82.3528, 463.7655],
    [477.2202, 304.8257],
    [736.5489, 182.4981],
    [846.9137, 451.4593],
  ] as Xy[],
};
const COUNTS = { 0: 34_561, 14: SWEEP_14.count };
const CORNER_OF_AUTO_41 = [5.1141, -6.8221, 0.0394];

test.use({ viewport: VIEWPORT });

const gap = (a: number[], b: number[]) => Math.hypot(...a.map((value, at) => value - b[at]));
const xyz = ({ x, y, z }: Record<string, number>) => [x, y, z];

function pixelsIn(file: Buffer) {
  const { width, height, data } = file[0] === 0xff ? jpeg.decode(file) : PNG.sync.read(file);
  return new Pixels(width, height, data);
}

async function openExport(page: Page, keys: Parameters<typeof setKeys>[1], files = readSample(SMALL_SAMPLE)) {
  await openFolder(page, writeFolder(files));
  await setKeys(page, keys);
  await button(page, "Export").click();
  return page.getByRole("dialog", { name: "Export" });
}

async function fillIn(dialog: Locator, answers: Record<string, string | number | boolean>) {
  for (const [label, answer] of Object.entries(answers)) {
    const field = control(dialog, label);
    if (typeof answer === "boolean") await field.setChecked(answer);
    else if (typeof answer === "number") await field.fill(`${answer}`);
    else await field.selectOption(answer);
  }
}

async function save(dialog: Locator, answers: Parameters<typeof fillIn>[1]) {
  await fillIn(dialog, answers);
  const [download] = await Promise.all([dialog.page().waitForEvent("download"), button(dialog, "Save").click()]);
  await expect(dialog).toContainText(`Saved ${download.suggestedFilename()}`);
  return { name: download.suggestedFilename(), bytes: readFileSync(await download.path()) };
}

test("points: one frame or fused, in either space, read back by three.js", async ({ page }) => {
  const dialog = await openExport(page, { frame: 14 });
  const csv = await save(dialog, { Format: "CSV", "With camera colours": true });
  expect(csv.name).toMatch(/^street.*14.*\.csv$/);
  const rows = readCsv(csv.bytes);
  expect(rows).toHaveLength(SWEEP_14.count);
  for (const { index, world, intensity } of SWEEP_14.points) {
    const [row] = rows.filter((other) => other.index === index);
    expect(gap(xyz(row), world)).toBeLessThan(1e-3);
    expect(row.intensity).toBeCloseTo(intensity, 4);
  }
  expect(new Set(rows.map(({ red, green, blue }) => `${red} ${green} ${blue}`)).size).toBeGreaterThan(500);

  const plyLoader = new PLYLoader();
  // Its own colours are linear bytes, which lose the dark levels.
  plyLoader.setCustomPropertyNameMapping({ levels: ["red", "green", "blue"] });
  const ply = plyLoader.parse(new Uint8Array((await save(dialog, { Format: "PLY" })).bytes).buffer).attributes;
  const pcd = new PCDLoader().parse(new Uint8Array((await save(dialog, { Format: "PCD" })).bytes).buffer).geometry
    .attributes;
  const triple = ({ array }, at: number) => [...array.subarray(3 * at, 3 * at + 3)];
  expect([ply.position.count, pcd.position.count]).toEqual([rows.length, rows.length]);
  const differing = rows.filter(
    (row, at) =>
      ![ply, pcd].every(({ position }) => gap(triple(position, at), xyz(row)) < 1e-4) ||
      gap(triple(ply.levels, at), [row.red, row.green, row.blue]) !== 0 ||
      new Color().fromBufferAttribute(pcd.color, at).getHex() !== (row.red << 16) + (row.green << 8) + row.blue,
  );
  expect(differing.slice(0, 3)).toEqual([]);

  // A rigid move keeps distances, and the ground lies a lidar's height below the sensor.
  const own = readCsv((await save(dialog, { Format: "CSV", Space: "Sensor", "With camera colours": false })).bytes);
  const [a, b] = SWEEP_14.points.map(({ index }) => xyz(own.filter((row) => row.index === index)[0]));
  expect(gap(a, b)).toBeCloseTo(gap(SWEEP_14.points[0].world, SWEEP_14.points[1].world), 3);
  expect(a[2]).toBeLessThan(-1);

  const range = { "Fuse a range of frames": true, "Frames, upper end": 20, "Step, as a number": 14 };
  const fused = readCsv((await save(dialog, { Space: "World", ...range })).bytes);
  expect(fused).toHaveLength(COUNTS[0] + COUNTS[14]);
  expect(fused.filter(({ frame }) => frame === 14).flatMap(xyz)).toEqual(rows.flatMap(xyz));
});

test("the original image, the image with overlays, a screenshot and cuboids", async ({ page }) => {
  const dialog = await openExport(page, { frame: 14, overlays: "lidar" });
  const original = await save(dialog, { What: "Original image" });
  expect(original.name).toMatch(new RegExp(`${WIDE}.*18.*\\.jpe?g$`));
  expect(createHash("sha256").update(original.bytes).digest("hex")).toBe(SWEEP_14.imageSha256);

  const plain = pixelsIn(original.bytes);
  const drawn = pixelsIn((await save(dialog, { What: "Image with overlays" })).bytes).changedFrom(plain, 40);
  for (const [u, v] of SWEEP_14.pixels) expect(distanceToNearest([u + 0.5, v + 0.5], drawn)).toBeLessThan(1.5);
  expect(drawn.length).toBeLessThan(0.2 * plain.width * plain.height);

  const shot = pixelsIn((await save(dialog, { What: "Screenshot" })).bytes);
  const viewer = await page.locator(".viewer").boundingBox();
  for (const canvas of [stage(page), tile(page, WIDE)]) {
    const [box, shown] = [await canvas.boundingBox(), await pixelsOf(canvas)];
    if (!viewer || !box) throw new Error("The viewer is not on the page.");
    const lit = shown.where((colour) => Math.max(...colour) > 100);
    const [left, top] = [box.x - viewer.x, box.y - viewer.y].map(Math.round);
    const kept = lit.filter(([x, y]) => gap(shot.at([left + x, top + y]), shown.at([x, y])) === 0);
    expect(lit.length).toBeGreaterThan(2000);
    // Names are written over the rest.
    expect(kept.length / lit.length).toBeGreaterThan(0.85);
  }

  await settle(page, 15);
  const cuboids = JSON.parse((await save(dialog, { What: "Cuboids" })).bytes.toString());
  expect(cuboids).toHaveLength(20);
  const [car] = cuboids.filter(({ trackId }) => trackId === "auto-41");
  expect(car).toMatchObject({ classId: "automobile", source: "AUTOLABEL", timestampUs: 1_550_000 });
  expect(Math.min(...car.corners.map((corner) => gap(corner, CORNER_OF_AUTO_41)))).toBeLessThan(1e-3);
});

test("a video has every frame of its range, and a cancelled export leaves nothing", async ({ page }) => {
  const dialog = await openExport(page, { frame: 2 });
  const downloads: string[] = [];
  page.on("download", (download) => downloads.push(download.suggestedFilename()));
  const workers = page.workers().length;
  const slowCloud = { Format: "CSV", "With camera colours": true, "Fuse a range of frames": true };
  for (const answers of [slowCloud, { What: "Video" }]) {
    await fillIn(dialog, answers);
    await button(dialog, "Save").click();
    // In the page, so that the click cannot come after the end.
    await page.waitForFunction(() => {
      const under = document.querySelector<HTMLProgressElement>("dialog progress");
      const cancel = document.querySelector<HTMLElement>("dialog [title^=Stop]");
      if (under?.value) cancel?.click();
      return under?.value;
    });
    await expect(button(dialog, "Save")).toBeVisible();
    await expect.poll(async () => (await settle(page)).frame).toBe(2);
    await expect.poll(() => page.workers().length).toBe(workers);
  }
  await expect(dialog.getByRole("alert")).toHaveCount(0);

  const { name, bytes } = await save(dialog, { Frames: 10, "Frames, upper end": 15 });
  expect(downloads).toEqual([name]);
  expect(name).toMatch(/^street_10-15\.(mp4|webm)$/);
  const track = await new Input({ formats: ALL_FORMATS, source: new BufferSource(bytes) }).getPrimaryVideoTrack();
  if (!track) throw new Error("The file has no video.");
  const timesMs = [];
  for await (const packet of new EncodedPacketSink(track).packets()) timesMs.push(Math.round(packet.timestamp * 1000));
  expect(timesMs.sort((a, b) => a - b)).toEqual([0, 100, 200, 300, 400, 500]);
  expect(track.displayWidth).toBe((await page.locator(".viewer").boundingBox())?.width);
  expect((await settle(page)).frame).toBe(2);
});

test("an export that meets a damaged frame names it, and saves nothing", async ({ page }) => {
  const files = { ...readSample(/ncore4\.zarr/), ...(await unpackSample(/radar/)) };
  const damaged = Object.keys(files).filter((path) => path.endsWith("direction/0.0"))[3];
  files[damaged] = files[damaged].subarray(0, 50);
  const dialog = await openExport(page, {}, files);
  const downloads: unknown[] = [];
  page.on("download", (download) => downloads.push(download));
  for (const answers of [{ "Fuse a range of frames": true }, { What: "Video", "Frames, upper end": 4 }]) {
    await fillIn(dialog, answers);
    await button(dialog, "Save").click();
    await expect(button(dialog, "Save")).toBeVisible();
    await expect(dialog.getByRole("alert")).toContainText(/direction.*cut short.*Nothing was saved/, { timeout: 5000 });
  }
  expect(downloads).toEqual([]);
});
