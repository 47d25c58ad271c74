import type { Page } from "@playwright/test";
import { expect } from "./support/fixtures";
import { test } from "./support/sharedPage";
import { areaOf, centreOf, distance, hullOf, isInside, onCanvas, pointAt } from "./support/sight";
import { answersOf, entry, FISHEYE, IMAGE_SIZES, LIDAR, ncoreFolder, RADAR, WIDE } from "./support/street";
import {
  boundsOf,
  button,
  control,
  distanceToNearest,
  enlarged,
  type Keys,
  openFolder,
  openSample,
  openTab,
  type Pixels,
  pixelsOf,
  type Rgb,
  region,
  setKeys,
  settle,
  tile,
  type Xy,
} from "./support/viewer";

const MODES = ["rolling-shutter", "mean", "start", "end"];
const isWhite = (colour: Rgb) => Math.min(...colour) === 255;

/** Enlarges a camera as far as it goes, opens the Cameras tab, and returns the picture without overlays. */
async function openCamera(page: Page, camera: string, keys: Keys) {
  await openSample(page, { camera, strip: 0.06, lidars: 0, ...keys });
  await openTab(page, "Cameras");
  return pixelsOf(enlarged(page));
}

/** The pixels that differ from the plain picture. */
const drawnOn = async (page: Page, plain: Pixels) => (await pixelsOf(enlarged(page))).changedFrom(plain);

/** The sign is the only deep blue thing in the sky. */
async function expectSignInItsBox(page: Page, plain: Pixels) {
  const sign = plain
    .where(([red, green, blue]) => red < 50 && blue > 100 && blue > 1.9 * green)
    .filter(([, y]) => y < 0.4 * plain.height);
  const box = hullOf(await drawnOn(page, plain));
  expect(sign.length).toBeGreaterThan(2000);
  expect(sign.filter((place) => !isInside(place, box))).toEqual([]);
  expect(sign.length / areaOf(box)).toBeGreaterThan(0.8);
}

test("the tilted sign sits inside its box, also in the rectified view", async ({ page }) => {
  const plain = await openCamera(page, WIDE, { frame: 15, "cuboids.hide": "automobile,heavy_truck,person" });
  await control(page, "Project Cuboids").check();
  const autolabel = await pixelsOf(enlarged(page));
  await control(page, "Cuboid Source").selectOption("GT_SYNTHETIC");
  expect((await drawnOn(page, autolabel)).length).toBeGreaterThan(200);
  await expectSignInItsBox(page, plain);

  const boxed = await pixelsOf(enlarged(page));
  await control(page, "Show Track IDs").check();
  const id = await drawnOn(page, boxed);
  const outline = boxed.changedFrom(plain);
  // The top edge is nearly level, so its highest row is many pixels long.
  const highestCorner = centreOf(outline.filter(([, y]) => y === outline[0][1]));
  expect(id.length).toBeGreaterThan(50);
  expect(distance(centreOf(id), highestCorner)).toBeLessThan(12);
  await control(page, "Show Track IDs").uncheck();

  await button(page, "Cuboids").click();
  await control(region(page, WIDE), "Rectify").check();
  const rectified = await pixelsOf(enlarged(page));
  expect(rectified.changedFrom(plain, 20).length).toBeGreaterThan(50_000);
  await expect(button(page, `Enlarge ${WIDE}`)).toContainText("rectified");
  await button(page, "Cuboids").click();
  await expectSignInItsBox(page, rectified);
});

/** Car 42 is at the left rim of the fisheye here. Being selected, its box is white. */
const CAR_AT_THE_RIM = { frame: 20, overlays: "cuboids", "overlay.source": "GT_SYNTHETIC", track: "GT_SYNTHETIC,42" };

test("a box's edges curve at the rim of the fisheye", async ({ page }) => {
  const whole = await openCamera(page, FISHEYE, CAR_AT_THE_RIM);
  for (let step = 0; step < 2; step++) await button(page, "Zoom in").click();
  await pointAt(enlarged(page), [50, 400]);
  await page.mouse.down();
  await pointAt(enlarged(page), [900, 400]);
  await page.mouse.up();
  await page.mouse.move(0, 0);
  const outline = (await pixelsOf(enlarged(page))).where(isWhite);
  const { top, bottom } = boundsOf(outline);
  expect(bottom - top).toBeGreaterThan(300);
  // Three places along the leftmost upright edge. On a straight line the middle one is halfway between the others.
  const [upper, middle, lower] = [0.35, 0.6, 0.85].map(
    (share) => boundsOf(outline.filter(([, y]) => Math.abs(y - top - share * (bottom - top)) <= 1)).left,
  );
  expect((upper + lower) / 2 - middle).toBeGreaterThan(2);
  await button(page, "Fit the image").click();
  expect(await drawnOn(page, whole)).toHaveLength(0);
  await button(page, "Back to the 3D view").click();
  await expect(enlarged(page)).toBeHidden();
});

test("zooming keeps the place under the pointer", async ({ page }) => {
  const car = boundsOf((await openCamera(page, FISHEYE, CAR_AT_THE_RIM)).where(isWhite));
  await pointAt(enlarged(page), [car.left, car.bottom]);
  for (let notch = 0; notch < 2; notch++) await page.mouse.wheel(0, -250);
  await page.mouse.move(0, 0);
  const zoomed = boundsOf((await pixelsOf(enlarged(page))).where(isWhite));
  await button(page, "Fit the image").click();
  expect(zoomed.right - zoomed.left).toBeGreaterThan(1.5 * (car.right - car.left));
  expect(distance([zoomed.left, zoomed.bottom], [car.left, car.bottom])).toBeLessThan(4);
});

test("the value under a resting pointer is that of the frame on show", async ({ page }) => {
  const { width } = await openCamera(page, WIDE, { reference: WIDE, frame: 0, overlays: "labels" });
  const readout = page.locator(".enlarged output");
  const onAHouse: Xy = [0.8 * width, 200];
  await pointAt(enlarged(page), onAHouse);
  const first = await readout.innerText();
  await page.mouse.move(0, 0);
  await expect(readout).toBeHidden();
  await settle(page, 12);
  await pointAt(enlarged(page), onAHouse);
  expect(await readout.innerText()).not.toBe(first);
  await settle(page, 0);
  await expect(readout).toHaveText(first);
});

test("hiding occluded points clears the house from the car in front of it", async ({ page }) => {
  // The lidar sees over this car, and the camera does not. The car's points are blue, the house's yellow to red.
  const plain = await openCamera(page, "camera_cross_right_50fov", { frame: 14, "overlay.cycle": 25 });
  const onWindows = ([x, y]: Xy) => x > 300 && x < 880 && y > 180 && y < 245;
  const survey = async () => {
    const picture = await pixelsOf(enlarged(page));
    const drawn = picture.changedFrom(plain);
    const isFar = (place: Xy) => picture.at(place)[0] > 128;
    return {
      house: drawn.filter((place) => onWindows(place) && isFar(place)).length,
      car: drawn.filter((place) => onWindows(place) && !isFar(place)).length,
      inTheOpen: drawn.filter(([x, y]) => x < 200 || (x < 520 && y < 120)).length,
    };
  };
  await control(page, "Project Lidar").check();
  const all = await survey();
  expect(Math.min(all.house, all.car, all.inTheOpen)).toBeGreaterThan(500);
  await control(page, "Hide Occluded Points").check();
  const visible = await survey();
  expect(visible.house).toBe(0);
  expect(visible.car / all.car).toBeGreaterThan(0.98);
  expect(visible.inTheOpen).toBe(all.inTheOpen);
});

test("point size and range cycle change the lidar overlay", async ({ page }) => {
  const plain = await openCamera(page, WIDE, { frame: 14 });
  await button(page, "Lidar").click();
  const all = await pixelsOf(enlarged(page));
  const places = all.changedFrom(plain);
  await control(page, "Range Cycle").fill("10");
  expect((await pixelsOf(enlarged(page))).changedFrom(all, 40).length).toBeGreaterThan(0.7 * places.length);
  await control(page, "Point Size").fill("5");
  expect((await drawnOn(page, plain)).length).toBeGreaterThan(2 * places.length);
});

test("a camera says when its overlay is not motion-compensated", async ({ page }) => {
  await openCamera(page, WIDE, { frame: 14, overlays: "lidar" });
  await expect(page.locator(".enlarged .warning")).toHaveCount(0);
  await setKeys(page, { [`compensate@${LIDAR}`]: 0 });
  await expect(page.locator(".enlarged .warning")).toContainText("not motion-compensated");
});

test("a point cloud lands on the pixels that have its colours", async ({ page }) => {
  const plain = await openCamera(page, WIDE, { frame: 14, "overlay.occlusion": 1 });
  await button(page, "Points").click();
  const rgb = await pixelsOf(enlarged(page));
  await control(page, "Colour").selectOption("range");
  const range = await pixelsOf(enlarged(page));
  const places = range.changedFrom(plain);
  expect(places.length).toBeGreaterThan(3000);
  const blending = (picture: Pixels) =>
    places.filter((place) => distance(picture.at(place), plain.at(place)) < 30).length / places.length;
  expect(blending(rgb)).toBeGreaterThan(0.6);
  expect(blending(range)).toBeLessThan(0.05);
  await control(page, "Colour").selectOption("height");
  expect((await drawnOn(page, range)).length).toBeGreaterThan(0.9 * places.length);
});

test("Closest says how far off a label is, and Exact leaves it out", async ({ page }) => {
  // Labels exist for every twelfth image, and images are 80 ms apart.
  const plain = await openCamera(page, WIDE, { reference: WIDE, frame: 14 });
  await control(region(page, "Camera Labels"), "Show Label Layers").check();
  await expect(control(page, "Label Layer")).toHaveValue(/^depth/);
  await expect(control(page, "Label Opacity")).toHaveValue("0.5");
  await expect(page.locator(".enlarged")).toContainText("label is −160 ms away");
  expect((await drawnOn(page, plain)).length).toBeGreaterThan(100_000);
  await control(page, "Matching").selectOption("exact");
  await expect(page.locator(".enlarged")).toContainText("no label for this frame");
  expect(await drawnOn(page, plain)).toHaveLength(0);
  await settle(page, 12);
  await expect(page.locator(".enlarged")).not.toContainText("label");
  const labelled = await pixelsOf(enlarged(page));
  await button(page, "Labels").click();
  expect((await drawnOn(page, labelled)).length).toBeGreaterThan(100_000);
});

test.describe("against NCore's own answers", () => {
  test("every camera projects as many points as it should, in every mode", async ({ page }) => {
    const { projections } = answersOf("street");
    const frames = Object.fromEntries(projections.map(({ camera, frame }) => [`at@${camera}`, frame]));
    await openSample(page, { frame: 14, overlays: "lidar", lidars: 0, ...frames });
    for (const mode of MODES) {
      const { projected } = await setKeys(page, { "overlay.mode": mode });
      for (const { camera, count } of projections.filter((other) => other.mode === mode))
        expect(Math.abs(projected[camera] / count - 1), `${camera}, ${mode}`).toBeLessThan(0.005);
    }
  });

  for (const camera of [WIDE, FISHEYE]) {
    test(`lidar is drawn at its pixels in ${camera}, and moves with the mode`, async ({ page }) => {
      const projections = answersOf("street").projections.filter((other) => other.camera === camera);
      const plain = await openCamera(page, camera, { reference: camera, frame: projections[0].frame });
      await button(page, "Lidar").click();
      const missed = (mode: string, drawn: Xy[]) =>
        entry(projections, { mode }).uv.filter(
          (uv) => distanceToNearest(onCanvas(uv, IMAGE_SIZES[camera], plain), drawn) > 0.75,
        );
      for (const mode of MODES) {
        await control(page, "Projection Mode").selectOption(mode);
        const drawn = await drawnOn(page, plain);
        expect(missed(mode, drawn), mode).toEqual([]);
        expect(missed(mode === "start" ? "end" : "start", drawn).length, mode).toBeGreaterThan(4);
      }
    });
  }

  test("radar is drawn along the horizon", async ({ page }) => {
    const plain = await openCamera(page, WIDE, { frame: 14 });
    await button(page, "Radar").click();
    const drawn = await drawnOn(page, plain);
    // The radar sees less than this camera does.
    expect((await settle(page)).projected[WIDE]).toBe(
      entry(answersOf("street").points, { sensor: RADAR, frame: 11 }).count,
    );
    const { left, top, right, bottom } = boundsOf(drawn);
    expect(top).toBeGreaterThan(0.4 * plain.height);
    expect(bottom).toBeLessThan(0.62 * plain.height);
    expect(right - left).toBeGreaterThan(0.6 * plain.width);
  });

  test("a static mask tints its own pixels", async ({ page }) => {
    for (const { camera, size, setPixels } of answersOf("street").masks) {
      const plain = await openCamera(page, camera, {});
      await control(page, "Show Mask").check();
      await control(page, "Mask Tint").fill("#00ff00");
      const tinted = await pixelsOf(enlarged(page));
      await control(page, "Mask Opacity").fill("1");
      const covered = (await pixelsOf(enlarged(page))).where(([red, green, blue]) => green - Math.max(red, blue) > 140);
      const scale = plain.height / size[1];
      expect(Math.abs(covered.length / scale ** 2 / setPixels - 1), camera).toBeLessThan(0.02);
      const inside = covered[Math.floor(0.9 * covered.length)];
      const blend = plain.at(inside).map((level, channel) => 0.7 * level + 0.3 * (channel === 1 ? 255 : 0));
      expect(distance(tinted.at(inside), blend), camera).toBeLessThan(3);
    }
  });

  /** Shows the last label of a layer at full opacity, and reads it at the sampled places. */
  async function showLayer(page: Page, name: string) {
    const { id, last } = entry(answersOf("street").labels, { id: `${name}@${WIDE}` });
    const plain = await openCamera(page, WIDE, { reference: WIDE, frame: 36, "labels.opacity": 1 });
    await control(page, "Label Layer").selectOption(id);
    const picture = await pixelsOf(enlarged(page));
    const [rows, columns] = last.shape;
    const samples = last.rowColumn.map(([row, column], at) => {
      const place = onCanvas([column + 0.5, row + 0.5], [columns, rows], picture);
      return {
        place,
        values: [last.values[at]].flat(),
        colour: picture.at(place),
        clear: distance(picture.at(place), plain.at(place)) === 0,
      };
    });
    const readAt = async (place: Xy) => {
      const readout = page.locator(".enlarged output");
      await page.mouse.move(0, 0);
      await expect(readout).toBeHidden();
      await pointAt(enlarged(page), place);
      return (await readout.innerText()).split(" at ")[0];
    };
    return { picture, plain, samples, readAt, shareSet: last.sum / (rows * columns) };
  }

  async function expectNumbersUnderPointer({ samples, readAt }: Awaited<ReturnType<typeof showLayer>>) {
    for (const { place, values } of [samples[4], samples[7], samples[10]]) {
      const read = (await readAt(place)).match(/-?[\d.]+(e-?\d+)?/g) ?? [];
      expect(read).toHaveLength(Math.min(6, values.length));
      for (const [at, number] of read.entries()) expect(Number(number)).toBeCloseTo(values[at], 2);
    }
  }

  test("depth runs from blue to red, and leaves the sky clear", async ({ page }) => {
    const layer = await showLayer(page, "depth.z");
    for (const { values, clear } of layer.samples) expect(clear).toBe(values[0] === 0);
    const byDepth = layer.samples.filter(({ clear }) => !clear).sort((a, b) => a.values[0] - b.values[0]);
    const [nearest, farthest] = [byDepth[0].colour, byDepth[byDepth.length - 1].colour];
    expect(nearest[2]).toBeGreaterThan(Math.max(nearest[0], nearest[1]));
    expect(farthest[0]).toBeGreaterThan(farthest[2]);
    await expectNumbersUnderPointer({ ...layer, samples: layer.samples.map((one) => (one.clear ? byDepth[0] : one)) });
    expect(await layer.readAt(entry(layer.samples, { clear: true }).place)).toBe("no depth");
  });

  for (const [name, levelOf] of [
    ["geometry.normal_camera", (value: number) => 127.5 * (value + 1)],
    ["material.albedo", (value: number) => value],
  ] as const) {
    test(`${name} shows its three channels as RGB`, async ({ page }) => {
      const layer = await showLayer(page, name);
      for (const { values, colour } of layer.samples.filter(({ values }) => values.some(Boolean)))
        expect(distance(colour, values.map(levelOf)), `${values}`).toBeLessThan(2);
      await expectNumbersUnderPointer(layer);
    });
  }

  test("flow is a colour wheel: red to the right, cyan to the left, white at rest", async ({ page }) => {
    const layer = await showLayer(page, "flow.optical_forward");
    for (const { values, colour } of layer.samples) {
      if (values[0] > 10) expect(colour[0] - Math.min(...colour)).toBeGreaterThan(10);
      if (values[0] < -10) expect(colour[1] - colour[0]).toBeGreaterThan(10);
      if (Math.hypot(...values) === 0) expect(colour).toEqual([255, 255, 255]);
    }
    await expectNumbersUnderPointer(layer);
  });

  test("features that are alike get colours that are alike", async ({ page }) => {
    const layer = await showLayer(page, "feature.embedding");
    const pairs = layer.samples
      .flatMap((one, at) =>
        layer.samples
          .slice(0, at)
          .map((other) => [distance(one.values, other.values), distance(one.colour, other.colour)]),
      )
      .sort((a, b) => a[0] - b[0]);
    expect(centreOf(pairs.slice(0, 10))[1]).toBeLessThan(centreOf(pairs.slice(-10))[1] / 4);
    await expectNumbersUnderPointer(layer);
  });

  test("a mask layer is green where it is set", async ({ page }) => {
    const { picture, shareSet, samples, readAt } = await showLayer(page, "mask.dynamic");
    const green = picture.where((colour) => `${colour}` === "0,255,0");
    expect(Math.abs(green.length / ((16 / 9) * picture.height ** 2) / shareSet - 1)).toBeLessThan(0.02);
    expect(await readAt(samples[7].place)).toBe("0");
    expect(await readAt(green[Math.floor(green.length / 2)])).toBe("1");
  });

  for (const name of ["segmentation.semantic", "segmentation.panoptic"]) {
    test(`${name} has one colour for each value, and names its classes`, async ({ page }) => {
      const { samples, readAt } = await showLayer(page, name);
      for (const one of samples)
        for (const other of samples)
          expect(`${one.colour}` === `${other.colour}`).toBe(one.values[0] === other.values[0]);
      for (const { place, values } of [samples[4], samples[7], samples[10]]) {
        const [id] = values;
        const ending = name.endsWith("panoptic") ? `(${Math.floor(id / 1000)}), instance ${id % 1000}` : `(${id})`;
        const [className, ...rest] = (await readAt(place)).split(" ");
        expect(rest.join(" ")).toBe(ending);
        await expect(page.locator(".enlarged").getByRole("list", { name: "Legend" })).toContainText(className);
      }
    });
  }

  test("a per-frame mask changes with the frame", async ({ page }) => {
    await openFolder(page, ncoreFolder("sfm-directory"));
    await setKeys(page, { overlays: "mask", "mask.opacity": 1, "mask.tint": "00ff00" });
    const masks: string[] = [];
    for (const frame of [0, 3]) {
      await settle(page, frame);
      const picture = await pixelsOf(tile(page, "camera1"));
      const covered = picture.where((colour) => `${colour}` === "0,255,0");
      expect(covered.length).toBeGreaterThan(50);
      expect(covered.length).toBeLessThan(picture.width * picture.height);
      masks.push(`${covered}`);
    }
    expect(masks[0]).not.toBe(masks[1]);
  });
});
