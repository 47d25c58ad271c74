import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { Locator, Page } from "@playwright/test";
import { PNG } from "pngjs";
import { cameraInfo, cloud, cloudBody, MOUNTS } from "../src/testing/bags/messages";
import { mcapOf } from "../src/testing/bags/writers";
import { dataPath, lacksData, readAnswers, writeFolder } from "../src/testing/referenceData";
import {
  colourError,
  compressedVideo,
  lacksFfmpeg,
  numberShown,
  packetsOf,
  VIDEO_SIZE,
  videoRig,
} from "../src/testing/videos";
import { exported, readCsv } from "./support/exports";
import { expect, runCli, test } from "./support/fixtures";
import { button, control, openFolder, pixelsOf, setKeys, settle, tile } from "./support/viewer";

const TOPIC = "/cam/video";
const upTo = (count: number) => [...Array(count).keys()];
const rigFolder = (names: string[]) => join(writeFolder(videoRig(names)), "rig");
const seek = (page: Page, frame: number) => page.evaluate((to) => window.rigscope.seek(to), frame);

const fileProblems = async (page: Page) => (await settle(page)).problems.filter(({ message }) => /\.mp4/.test(message));

async function imageIn(canvas: Locator) {
  const { width, height, rgba } = await pixelsOf(canvas);
  return { width, height, data: rgba };
}

/** A sweep for each of the 48 frames, with one point that the camera sees in its green patch. */
async function bagFolder(firstPacket = 0) {
  const lens = { ...VIDEO_SIZE, k: [100, 0, 66, 0, 100, 37, 0, 0, 1], p: [100, 0, 66, 0, 0, 100, 37, 0, 0, 0, 1, 0] };
  const sweeps = upTo(48).map((frame) => cloud(frame / 10, cloudBody([[5, 0, -1.5]])));
  const video = compressedVideo(TOPIC, "h264", (await packetsOf("h264-open")).packets.slice(firstPacket));
  const entries = [...MOUNTS, cameraInfo({ ...lens, d: [0.01, 0, 0, 0, 0] }), ...sweeps, ...video];
  return writeFolder({ "a.mcap": await mcapOf(entries, { zstd: true, chunkSize: 2000 }) });
}

test("seeking and stepping back show exactly the right frame of each codec, in its colours", async ({ page }) => {
  const names = ["h264", "h264-open", "h264-fragments", "h264-444-full", "vp9", "av1-10bit", "h264-edited"];
  await openFolder(page, rigFolder(names));
  for (const frame of [0, 42, 22, 21, 12, 11, 10, 35]) {
    // Those in between are cancelled.
    await page.evaluate((to) => [30, 3, to].map((other) => window.rigscope.seek(other)), frame);
    for (const name of names) {
      const image = await imageIn(tile(page, name));
      expect(numberShown(image), name).toBe(name === "h264-edited" ? frame + 5 : frame);
      expect(colourError(image), name).toBeLessThanOrEqual(4);
    }
  }
  expect(await fileProblems(page)).toEqual([]);
});

test("playback shows each frame at its time, and decodes none twice", async ({ page }) => {
  await openFolder(page, await bagFolder());
  await setKeys(page, { overlays: "", loop: 0 });
  for (const worker of page.workers())
    await worker.evaluate(() => {
      const { decode } = VideoDecoder.prototype;
      const fed: number[] = [];
      Object.assign(self, { fed });
      VideoDecoder.prototype.decode = function (chunk) {
        fed.push(chunk.timestamp);
        decode.call(this, chunk);
      };
    });
  const watching = tile(page, TOPIC).evaluate(async (canvas: HTMLCanvasElement) => {
    const caption = document.querySelector(".camera-name .unit") as HTMLElement;
    const copy = new OffscreenCanvas(12, 10).getContext("2d") as OffscreenCanvasRenderingContext2D;
    copy.imageSmoothingEnabled = false;
    const pictures: [number, number[]][] = [];
    await new Promise((resolve) => {
      new MutationObserver(() => {
        copy.drawImage(canvas, 0, 0, 12, 10);
        pictures.push([Number(caption.textContent), [...copy.getImageData(0, 0, 12, 10).data]]);
        if (caption.textContent === "47") resolve(undefined);
      }).observe(caption, { subtree: true, childList: true, characterData: true });
    });
    return pictures;
  });
  await control(page, "Play").click();
  const seen = await watching;
  expect(seen.length).toBeGreaterThan(2);
  expect(seen.map(([, data]) => numberShown({ width: 12, height: 10, data }))).toEqual(seen.map(([frame]) => frame));
  const fed = await Promise.all(page.workers().map((worker) => worker.evaluate<number[]>("self.fed ?? []")));
  expect(fed.filter((some) => some.length > 0)).toHaveLength(1);
  expect(new Set(fed.flat()).size).toBe(fed.flat().length);
});

test("frames before the first key frame say why they are missing, and show no other", async ({ page }) => {
  const { problems } = await openFolder(page, await bagFolder(5));
  expect(problems[0].message).toContain("its first 7 frames cannot be shown");
  await setKeys(page, { overlays: "" });
  const reason = page.locator(".camera-message", { hasText: /starts between two key frames/ });
  for (const frame of [12, 11, 30, 5, 13]) {
    await seek(page, frame);
    expect(numberShown(await imageIn(tile(page, TOPIC)))).toBe(frame < 12 ? Number.NaN : frame);
    await expect(reason).toHaveCount(frame < 12 ? 1 : 0);
  }
});

test("a codec that the browser lacks is named, and the rest plays", async ({ page }) => {
  await openFolder(page, rigFolder(["h264", "h265"]));
  await seek(page, 17);
  const config = { codec: "hev1.1.6.L30.90" };
  const { supported } = await page.evaluate((given) => VideoDecoder.isConfigSupported(given), config);
  expect(numberShown(await imageIn(tile(page, "h264")))).toBe(17);
  expect(numberShown(await imageIn(tile(page, "h265")))).toBe(supported ? 17 : Number.NaN);
  const lacking = { message: expect.stringMatching(/^rig\/h265.mp4: this browser cannot decode H\.265 video/) };
  expect(await fileProblems(page)).toEqual(supported ? [] : [lacking]);
});

test("rectified pictures, camera colours and exports take a video's pixels", async ({ page }) => {
  await openFolder(page, await bagFolder());
  await setKeys(page, { overlays: "", frame: 21, [`rectify@${TOPIC}`]: 1 });
  expect(numberShown(await imageIn(tile(page, TOPIC)))).toBe(21);
  const save = async () => {
    const [download] = await Promise.all([page.waitForEvent("download"), button(page, "Save").click()]);
    return { name: download.suggestedFilename(), bytes: readFileSync(await download.path()) };
  };
  await button(page, "Export").click();
  await control(page, "Format").selectOption("CSV");
  await control(page, "With camera colours").check();
  const [{ red, green, blue }] = readCsv((await save()).bytes);
  expect(Math.hypot(red - 40, green - 180, blue - 60)).toBeLessThan(6);
  await control(page, "What").selectOption("Original image");
  await expect(page.getByRole("dialog")).toContainText("stored as video");
  const { name, bytes } = await save();
  const image = PNG.sync.read(bytes);
  expect([name.slice(-4), image.width, numberShown(image)]).toEqual([".png", 132, 21]);
});

test("a real bag's video has the colours from before encoding", async ({ page }) => {
  test.skip(lacksData("real/ros"));
  const { problems } = await openFolder(page, dataPath("real/ros/kitti-foxglove-h264/data"));
  expect(problems).toEqual([]);
  for (const { camera, frame, meanRgb } of readAnswers("real/ros/kitti-foxglove-h264/expected.json").projections) {
    await setKeys(page, { overlays: "", frame });
    const { data } = await imageIn(tile(page, camera));
    const means = [0, 0, 0, 0];
    for (let at = 0; at < data.length; at++) means[at & 3] += (4 * data[at]) / data.length;
    for (const [channel, mean] of meanRgb.entries()) expect(Math.abs(means[channel] - mean)).toBeLessThan(3);
  }
});

test("the command needs ffmpeg only for pixels, and says so", async () => {
  const folder = await bagFolder();
  const run = (...args: string[]) => runCli(args, { env: { PATH: "", RIGSCOPE_FFMPEG: "" } });
  const out = (name: string) => ["--camera", TOPIC, "--out", join(writeFolder(), name)];
  expect((await run("info", folder)).stdout).toContain(TOPIC);
  expect((await run("export", "projection", folder, ...out("a.csv"))).code).toBe(0);
  const image = await run("export", "image", folder, ...out("a.png"));
  expect(image).toMatchObject({ code: 2, stderr: expect.stringContaining("H.264 video need the program ffmpeg") });
  const { findings } = JSON.parse((await run("check", folder, "--json")).stdout);
  expect(findings.find(({ check, sensor }) => check === "decoding" && sensor === TOPIC).status).toBe("skipped");
});

test("the command exports a video's frame, and colours points from it", async () => {
  test.skip(lacksFfmpeg());
  const folder = await bagFolder();
  const image = PNG.sync.read(await exported("a.png", ["image", folder, "--camera", TOPIC, "--frame", "22"]));
  expect(numberShown(image)).toBe(22);
  const csv = await exported("a.csv", ["points", folder, "--frames", "0:47", "--camera-colours"]);
  const colours = readCsv(csv);
  expect(colours).toHaveLength(48);
  for (const { red, green, blue } of colours) expect(Math.hypot(red - 40, green - 180, blue - 60)).toBeLessThan(6);
});
