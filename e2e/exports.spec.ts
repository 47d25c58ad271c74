import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import type { Locator, Page } from "@playwright/test";
import jpeg from "jpeg-js";
import { ALL_FORMATS, BufferSource, EncodedPacketSink, Input } from "mediabunny";
import { PNG } from "pngjs";
import { Color } from "three";
import { PCDLoader } from "three/addons/loaders/PCDLoader.js";
import { PLYLoader } from "three/addons/loaders/PLYLoader.js";
import { colourAt } from "../src/frames/colours";
import { classColour } from "../src/frames/objectClasses";
import { readSample, unpackSample } from "../src/testing/ncoreSample";
import { writeFolder } from "../src/testing/referenceData";
import { exported, fillIn, readCsv } from "./support/exports";
import { expect, SAMPLE, test } from "./support/fixtures";
import { SMALL_SAMPLE } from "./support/smallSample";
import { LIDAR, RADAR, WIDE } from "./support/street";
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
  const cuboids = JSON.parse(
    (await save(dialog, { What: "Cuboids", "With hidden sources and classes": true })).bytes.toString(),
  );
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

test("the viewer and the command line compose the same picture", async ({ page }) => {
  const overlays = "lidar,radar,cuboids,mask,labels";
  const dialog = await openExport(page, { reference: WIDE, frame: 18, overlays }, readSample());
  const shot = ["projection", SAMPLE, "--camera", WIDE, "--frame", "18", "--overlays", overlays];
  const command = pixelsIn(await exported("out.png", shot));
  const viewer = pixelsIn((await save(dialog, { What: "Image with overlays", Camera: WIDE })).bytes);
  const plain = pixelsIn((await save(dialog, { What: "Original image" })).bytes);
  const pixels = plain.width * plain.height;
  expect(command.changedFrom(plain, 40).length).toBeGreaterThan(0.3 * pixels);
  // Two JPEG decoders differ at coloured edges, and two rasterisers at the ends of lines.
  expect(command.changedFrom(viewer, 4).length).toBeLessThan(0.05 * pixels);
  expect(command.changedFrom(viewer, 40).length).toBeLessThan(0.002 * pixels);
});

test("What If reaches every export, and each says so", async ({ page }) => {
  const dialog = await openExport(page, { frame: 14, overlays: "lidar" });
  const picture = { What: "Image with overlays" };
  const stored = pixelsIn((await save(dialog, picture)).bytes);
  await expect(dialog).not.toContainText("What If");
  await setKeys(page, { [`whatif@${LIDAR}`]: "0,0,0,0,0,0,0.5" });
  await expect(dialog).toContainText(`What If is applied, and the file says so. ${LIDAR} is moved by (0, 0, 0.5) m`);

  const csv = await save(dialog, { What: "Points", Format: "CSV" });
  const rows = readCsv(csv.bytes);
  for (const { index, world } of SWEEP_14.points) {
    const [row] = rows.filter((other) => other.index === index);
    expect(gap(xyz(row), world)).toBeCloseTo(0.5, 3);
    expect(row.z - world[2]).toBeCloseTo(0.5, 2);
  }
  const cuboids = await save(dialog, { What: "Cuboids" });
  expect(JSON.parse(cuboids.bytes.toString())[0].patches).toEqual([expect.stringContaining(LIDAR)]);
  const [drawn, shot] = [await save(dialog, picture), await save(dialog, { What: "Screenshot" })];
  const video = await save(dialog, { What: "Video", "Frames, upper end": 1 });
  for (const { name } of [csv, cuboids, drawn, shot, video]) expect(name).toMatch(/_what-if\.\w+$/);

  const amberAtTopRight = (pixels: Pixels) =>
    pixels.where((colour) => gap(colour, [255, 200, 97]) < 60).filter(([x, y]) => y < 24 && x > pixels.width / 2)
      .length;
  expect(amberAtTopRight(stored)).toBe(0);
  for (const { bytes } of [drawn, shot]) expect(amberAtTopRight(pixelsIn(bytes))).toBeGreaterThan(50);
  expect(
    pixelsIn(drawn.bytes)
      .changedFrom(stored, 40)
      .filter(([, y]) => y > 100).length,
  ).toBeGreaterThan(5000);
});

test("a caption goes below the picture, with the colours of its legend", async ({ page }) => {
  const dialog = await openExport(page, { frame: 14, overlays: "lidar,cuboids" });
  const bare = pixelsIn((await save(dialog, { What: "Image with overlays" })).bytes);
  const { width, height, rgba } = pixelsIn((await save(dialog, { "With sequence, frame and legend": true })).bytes);
  expect(new Pixels(width, bare.height, rgba).changedFrom(bare)).toEqual([]);
  const band = new Pixels(width, height - bare.height, rgba.subarray(bare.rgba.length));
  // Two colours of the range's scale, the cars', and the text's.
  for (const wanted of [colourAt("jet", 8), colourAt("jet", 248), classColour("automobile"), [230, 233, 239]]) {
    expect(band.where((colour) => gap(colour, wanted) < 30).length).toBeGreaterThan(8);
  }
});

test("points start from what is on screen, and are carried as they are there", async ({ page }) => {
  const fusing = { [`fuse@${LIDAR}`]: "range", [`fuse.range@${LIDAR}`]: "6,14", [`fuse.step@${LIDAR}`]: 4 };
  const files = { ...readSample(SMALL_SAMPLE), ...readSample(/-radar/) };
  const dialog = await openExport(page, { frame: 10, ...fusing, [`fuse.carry@${LIDAR}`]: 1 }, files);
  const carried = readCsv((await save(dialog, { Format: "CSV" })).bytes);
  const streaked = readCsv((await save(dialog, { "Carry points with their cuboids": false })).bytes);
  expect(new Set(carried.map(({ frame }) => frame))).toEqual(new Set([6, 10, 14]));
  const boxes = JSON.parse((await save(dialog, { What: "Cuboids" })).bytes.toString());
  const { corners } = boxes.find(({ trackId }) => trackId.endsWith("45"));
  const centre = [0, 1, 2].map((axis) => (corners[0][axis] + corners[7][axis]) / 2);
  const lengthOfCar = (rows: Record<string, number>[]) => {
    const inLane = rows.filter(
      ({ x, y, z }) => Math.abs(x - centre[0]) < 9 && Math.abs(y - centre[1]) < 1 && z > 0.3 && z < 2,
    );
    return Math.max(...inLane.map(({ x }) => x)) - Math.min(...inLane.map(({ x }) => x));
  };
  // The car is 4.4 m long.
  expect(lengthOfCar(carried)).toBeLessThan(4.6);
  expect(lengthOfCar(streaked)).toBeGreaterThan(6);

  await page.keyboard.press("Escape");
  await setKeys(page, { [`show@${LIDAR}`]: 0 });
  await button(page, "Export").click();
  await expect(control(dialog, "Sensor")).toHaveValue(RADAR);
});

test("cuboids are those of the 3D view, at its time and without hidden classes", async ({ page }) => {
  const dialog = await openExport(page, {
    reference: WIDE,
    frame: 20,
    "cuboids.source": "GT_SYNTHETIC",
    "cuboids.hide": "person",
  });
  const boxes = JSON.parse((await save(dialog, { What: "Cuboids" })).bytes.toString());
  const [{ corners }, ...others] = boxes.filter(({ trackId }) => trackId.endsWith("49"));
  expect(others).toEqual([]);
  expect((corners[0][0] + corners[7][0]) / 2).toBeCloseTo(44.04, 3);
  expect(boxes.map(({ classId }) => classId)).not.toContain("person");
  const all = await save(dialog, { "With hidden sources and classes": true });
  expect(JSON.parse(all.bytes.toString()).map(({ classId }) => classId)).toContain("person");
});

test("skipped rows are named, and a double-click saves once", async ({ page }) => {
  const rows = Array.from({ length: 20 }, (_, at) => `${at} 1 2\n`).join("");
  const files = { "000.xyz": rows, "001.xyz": rows, "002.xyz": `${rows}1 oops 3\n${rows}` };
  await openFolder(page, writeFolder(files));
  await settle(page, 2);
  await button(page, "Export").click();
  const dialog = page.getByRole("dialog", { name: "Export" });
  const downloads: unknown[] = [];
  page.on("download", (download) => downloads.push(download));
  await button(dialog, "Save").dblclick();
  await expect(dialog).toContainText("Saved");
  await expect(dialog.getByRole("alert")).toContainText("002.xyz");
  await expect.poll(() => downloads.length).toBe(1);
});
