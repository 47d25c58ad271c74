import { join } from "node:path";
import type { Page } from "@playwright/test";
import { dataPath, lacksData, writeFolder } from "../src/testing/referenceData";
import { filesIn, startDataHost } from "../src/testing/servers/dataHost";
import { expect, SAMPLE, test } from "./support/fixtures";
import { LIDAR, NO_DATA, WIDE } from "./support/street";
import {
  button,
  control,
  drop,
  linkKeys,
  openFolder,
  openSample,
  openTab,
  region,
  setKeys,
  settle,
  tabTitles,
  VIEWPORT,
} from "./support/viewer";

test.use({ viewport: VIEWPORT });

const TUM = dataPath("real/tum-rgbd/freiburg1_rpy-5-frames");
const KITTI = dataPath("real/kitti-raw/drive-0002-4frames");
const INSANE = dataPath("real/insane/open-field-csv-only");

async function dropNext(page: Page, folder: string) {
  const before = await page.title();
  await drop(page, [folder]);
  await expect(page).not.toHaveTitle(before);
  return settle(page);
}

const projectedIn = ({ projected }) => Object.values<number>(projected).reduce((sum, count) => sum + count, 0);
const plots = (page: Page) => page.locator(".signal-readout output");

test.describe("on the reference recordings", () => {
  test.skip(() => lacksData("real"), NO_DATA);

  test("a recording looks the same whatever was open before, but for what the user chose", async ({ page }) => {
    const tum = await openFolder(page, TUM);
    const tumKeys = await linkKeys(page);
    expect(projectedIn(tum)).toBe(0);
    expect(projectedIn(await dropNext(page, KITTI))).toBeGreaterThan(10_000);

    await dropNext(page, SAMPLE);
    await page.reload();
    await page.locator("input[webkitdirectory]").setInputFiles(SAMPLE);
    await page.locator(".workspace").waitFor();
    const signal = (await openTab(page, "Signals")).getByRole("checkbox").first();
    await signal.check();
    await signal.uncheck();
    expect(await dropNext(page, TUM)).toEqual(tum);
    expect(await linkKeys(page)).toEqual(tumKeys);
    await dropNext(page, INSANE);
    await expect(plots(page)).toHaveCount(2);

    await dropNext(page, SAMPLE);
    await button(page, "Cuboids").click();
    await button(page, "Mask").click();
    expect(await dropNext(page, TUM)).toEqual(tum);
    await dropNext(page, SAMPLE);
    expect((await linkKeys(page)).overlays).toBe("lidar,mask");
  });

  test("a link that projects depth as its lidar shows that switch as on", async ({ page }) => {
    await openFolder(page, TUM);
    expect(projectedIn(await setKeys(page, { overlays: "lidar" }))).toBeGreaterThan(100_000);
    await expect(button(page, "Points")).toHaveAttribute("aria-pressed", "true");
    await button(page, "Points").click();
    expect(projectedIn(await settle(page))).toBe(0);
  });

  test("the mount that is shown and copied is the calibration file's on every frame", async ({ page }) => {
    await openFolder(page, dataPath("real/dgp/ddad-scene-02"));
    await openTab(page, "Cameras");
    const camera = region(page, "CAMERA_01");
    await camera.getByText("Calibration", { exact: true }).click();
    for (const frame of [0, 1, 2]) {
      await settle(page, frame);
      expect(JSON.parse(await camera.locator("pre").innerText()).rigFromSensor[0][3]).toBeCloseTo(1.4855, 4);
    }
  });
});

test("a trial time offset is no problem of the recording", async ({ page }) => {
  await openSample(page, { overlays: "lidar,cuboids" });
  const early = await setKeys(page, { [`whatif@${WIDE}`]: "-500000,0,0,0,0,0,0" });
  expect(early).toMatchObject({ problems: [], projected: { [WIDE]: 0 } });
  await expect(button(page, `Enlarge ${WIDE}`)).toContainText("no pose");
  await setKeys(page, { [`whatif@${LIDAR}`]: "-500000,0,0,0,0,0,0" });
  const reset = await setKeys(page, { [`whatif@${WIDE}`]: undefined, [`whatif@${LIDAR}`]: undefined });
  expect(reset.problems).toEqual([]);
  expect(reset.projected[WIDE]).toBeGreaterThan(1000);
});

test("What If moves a lidar's points along its own axes, and says so", async ({ page }) => {
  await openSample(page, { overlays: "lidar", point: `${LIDAR},0,5000,0,1` });
  const position = async () =>
    (await region(page, "Selected point").locator("dd").nth(1).innerText()).split(", ").map(Number);
  const before = await position();
  const lidar = await openTab(page, "Calibration");
  await control(lidar, "Sensor").selectOption(LIDAR);
  await control(lidar, "Shift Along z").fill("50");
  await expect.poll(async () => (await position())[2] - before[2]).toBeCloseTo(0.5, 2);
  await expect(button(page, `Enlarge ${WIDE}`)).toContainText(`what-if: ${LIDAR}`);
  expect((await linkKeys(page))[`whatif@${LIDAR}`]).toBe("0,0,0,0,0,0,0.5");
});

test("notices and failed openings stay with what they are about", async ({ page }) => {
  await openSample(page, { bogus: 1 });
  await expect(page.locator(".notices")).toContainText("bogus");
  const folder = writeFolder({ "notes.docx": "nothing", "cloud/points.xyz": "0 0 0\n1 1 1\n2 0 1\n" });
  await dropNext(page, join(folder, "cloud"));
  await expect(page.locator(".notices")).toBeEmpty();
  await drop(page, [join(folder, "notes.docx")]);
  await expect(page.getByRole("alert")).toContainText("No recording was recognised");
  expect((await settle(page)).problems).toEqual([]);
});

test("Retry finds a file that is back, and keeps the view", async ({ page }) => {
  const all = filesIn(SAMPLE);
  const store = "street.ncore4-radar_front.zarr.itar";
  const files = { ...all };
  delete files[store];
  const host = await startDataHost(files);
  try {
    const lacking = await openSample(page, { data: `${host.url}/street.json`, frame: 14, top: 1 });
    expect(lacking.problems).toEqual([{ message: expect.stringContaining(store) }]);
    files[store] = all[store];
    await button(page, "1 problem").click();
    await button(page, "Retry").click();
    await expect.poll(() => tabTitles(page)).toContain("Radars");
    expect(await settle(page)).toMatchObject({ frame: 14, problems: [] });
    expect((await linkKeys(page)).top).toBe("1");
  } finally {
    await host.close();
  }
});
