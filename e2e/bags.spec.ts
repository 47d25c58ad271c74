import { randomBytes } from "node:crypto";
import { join } from "node:path";
import { cloudBody, drive, image } from "../src/testing/bags/messages";
import { mcapOf, ros1BagOf } from "../src/testing/bags/writers";
import { dataPath, lacksData, readAnswers, writeFolder } from "../src/testing/referenceData";
import { sendContent, startDataHost } from "../src/testing/servers/dataHost";
import { exported, readCsv } from "./support/exports";
import { expect, runCli, test } from "./support/fixtures";
import { button, drop, openFolder, pixelsOf, settle, tile } from "./support/viewer";

const CAMERA = "/cam/image_raw";
const folderOf = (name: string) => dataPath("real/ros", name, "data");
const answersOf = (name: string) => readAnswers("real/ros", name, "expected.json");

test("a dropped bag shows raw pixels with the lidar on them", async ({ page }) => {
  const orange = Uint8Array.from({ length: 64 * 48 * 3 }, (_, at) => [20, 120, 240][at % 3]);
  const entries = drive().map((entry) =>
    entry.topic === CAMERA ? image(entry.log - 0.015, { encoding: "bgr8", step: 64 * 3, data: orange }) : entry,
  );
  await page.goto("./");
  await drop(page, [join(writeFolder({ "run.bag": ros1BagOf(entries) }), "run.bag")]);
  await page.locator(".workspace").waitFor();
  expect(await settle(page)).toMatchObject({
    sequenceId: "run",
    frameCount: 3,
    pointsDrawn: 1,
    projected: { [CAMERA]: 1 },
    problems: [],
  });
  const pixels = await pixelsOf(tile(page, CAMERA));
  expect(pixels.at([0.4 * pixels.width, 0.4 * pixels.height])).toEqual([240, 120, 20]);
});

test("a large bag on a host shows its start, can be cancelled, and is whole when it has been read", async ({
  page,
}) => {
  const body = cloudBody([[5, 0, 0]]);
  const data = new Uint8Array(Buffer.concat([body.data, randomBytes(1 << 20)]));
  const bag = await mcapOf(drive(50, { ...body, data, point_step: data.length }), { zstd: true });
  let release = () => {};
  const released = new Promise<void>((resolve) => {
    release = resolve;
  });
  const host = await startDataHost(
    { "run.mcap": bag },
    {
      before(request, response) {
        const start = Number(/=(\d+)-/.exec(request.headers.range ?? "")?.[1]);
        return (
          start > 0.6 * bag.length &&
          start < 0.9 * bag.length &&
          released.then(() => sendContent(request, response, bag))
        );
      },
    },
  );
  try {
    const state = () => page.evaluate(() => window.rigscope.getState());
    const open = () => page.evaluate((url) => void window.rigscope.open([url]).catch(() => {}), `${host.url}/run.mcap`);
    await page.goto("./");
    await open();
    await expect.poll(async () => (await state()).pointsDrawn, { timeout: 30_000 }).toBe(1);
    await button(page, "Cancel").click();
    const start = await settle(page);
    expect(start.frameCount).toBeLessThan(25);
    expect(start.problems).toEqual([{ message: expect.stringContaining("only its start is shown") }]);
    release();
    await open();
    expect(await settle(page, 49)).toMatchObject({ frame: 49, frameCount: 50, pointsDrawn: 1, problems: [] });
  } finally {
    release();
    await host.close();
  }
});

test.describe("real bags", () => {
  test.skip(lacksData("real/ros"), "the reference data is missing");

  for (const name of ["kitti-ros1", "kitti-ros2-mcap", "kitti-ros2-db3"]) {
    test(`${name} shows its points on its cameras`, async ({ page }) => {
      const { points, projections } = answersOf(name);
      const state = await openFolder(page, folderOf(name));
      expect(state).toMatchObject({ frameCount: 2, pointsDrawn: points[0].count, problems: [] });
      for (const { camera, count } of projections.filter(({ frame }) => frame === 0))
        expect(Math.abs(state.projected[camera] / count - 1)).toBeLessThan(0.01);
    });
  }

  test("the containers that need their own code open in a worker", async ({ page }) => {
    const { points } = answersOf("kitti-containers");
    await page.goto("./");
    for (const entry of ["bz2.bag", "db3-zstd-file", "db3-humble-split"]) {
      await drop(page, [join(folderOf("kitti-containers"), entry)]);
      await page.waitForFunction((id) => window.rigscope.getState().sequenceId === id, entry.replace(".bag", ""));
      expect(await settle(page)).toMatchObject({ pointsDrawn: points[0].count, problems: [] });
    }
  });

  test("the command projects, exports a raw picture, and checks", async () => {
    const bag = folderOf("kitti-ros1");
    const { camera, frame, index, uv } = answersOf("kitti-ros1").projections.at(-1);
    const which = [bag, "--camera", camera, "--frame", `${frame}`];
    const rows = readCsv(await exported("a.csv", ["projection", ...which]));
    for (const [at, [u, v]] of uv.entries()) {
      const row = rows.find((candidate) => candidate.index === index[at]);
      expect(Math.hypot(Number(row?.u) - u, Number(row?.v) - v)).toBeLessThan(0.25);
    }
    expect((await exported("a.png", ["image", ...which])).subarray(1, 4).toString()).toBe("PNG");
    const { code, stdout } = await runCli(["check", bag, "--json"]);
    expect(code).toBe(0);
    expect(JSON.parse(stdout).findings).toContainEqual(
      expect.objectContaining({ check: "bag-camera-info", sensor: camera, status: "pass" }),
    );
  });
});
