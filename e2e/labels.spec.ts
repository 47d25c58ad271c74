import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { Page } from "@playwright/test";
import { readSample } from "../src/testing/ncoreSample";
import { writeFolder } from "../src/testing/referenceData";
import { expect, test } from "./support/fixtures";
import { SMALL_SAMPLE } from "./support/smallSample";
import { WIDE } from "./support/street";
import {
  button,
  control,
  drop,
  linkKeys,
  openFolder,
  openTab,
  region,
  setKeys,
  settle,
  VIEWPORT,
} from "./support/viewer";

test.use({ viewport: VIEWPORT });

/** A KITTI tracking sequence of ten frames, whose cars stand still. Car 1 flips in frame 6, and car 2 lacks frames 3 and 4. */
function trackingFolder(cars: number) {
  const lines: string[] = [];
  const files: Record<string, string | Uint8Array> = {};
  for (let frame = 0; frame < 10; frame++) {
    files[`training/velodyne/0000/00000${frame}.bin`] = new Uint8Array(
      Float32Array.of(-5, 0, 0, 1, -5, 1, 0, 1).buffer,
    );
    for (let car = 0; car < cars; car++) {
      if ((car === 2 && (frame === 3 || frame === 4)) || (car > 2 && frame !== car % 10)) continue;
      const heading = car === 1 && frame === 6 ? 3.14 : 0;
      lines.push(
        `${frame} ${car} Car 0 0 0 0 0 10 10 1.5 1.8 4 ${6 * (car % 70)} 1.7 ${10 + 4 * Math.floor(car / 70)} ${heading}`,
      );
    }
  }
  const camera = "700 0 600 0 0 700 180 0 0 0 1 0";
  files["training/calib/0000.txt"] =
    `${[0, 1, 2, 3].map((at) => `P${at}: ${camera}\n`).join("")}R_rect 1 0 0 0 1 0 0 0 1\nTr_velo_cam 0 -1 0 0 0 0 -1 0 1 0 0 0\nTr_imu_velo 1 0 0 0 0 1 0 0 0 0 1 0\n`;
  files["training/label_02/0000.txt"] = `${lines.join("\n")}\n`;
  return writeFolder(files);
}

async function saved(page: Page, name: string) {
  const [download] = await Promise.all([page.waitForEvent("download"), button(page, name).click()]);
  return readFileSync(await download.path(), "utf8");
}

const expectAt = (page: Page, frame: number, track: number) =>
  expect.poll(() => linkKeys(page)).toMatchObject({ frame: `${frame}`, track: expect.stringMatching(`,${track}$`) });

async function flag(page: Page, note: string) {
  await page.keyboard.press("b");
  await control(page.getByRole("dialog"), "Note").fill(note);
  await page.keyboard.press("Enter");
  await expect(page.getByRole("dialog")).toHaveCount(0);
}

test("the table of 5,000 tracks puts the worst first, steps, sorts and shows gaps", async ({ page }) => {
  await openFolder(page, trackingFolder(5000));
  const panel = await openTab(page, "Tracks");
  await expect(panel.getByRole("status")).toContainText("5,000 tracks, 2 with a fault", { timeout: 60_000 });
  const rows = panel.locator("tbody tr");
  expect(await rows.count()).toBeLessThan(100);
  await expect(rows.nth(0).locator("td")).toHaveText(["car", "1", "0", "9", "0", "1.00", "1", "0", "0", "–"]);
  await expect(rows.nth(1).locator("td")).toHaveText(["car", "2", "0", "9", "2", "1.00", "0", "0", "0", "–"]);
  await page.keyboard.press("n");
  await expectAt(page, 6, 1);
  await page.keyboard.press("n");
  await expectAt(page, 3, 2);
  await page.keyboard.press("Shift+N");
  await expectAt(page, 6, 1);
  await button(page, "car 2 lacks 2 annotations").click();
  await expectAt(page, 3, 2);
  await button(panel, "Id").click();
  await panel.locator(".track-table").evaluate((table) => table.scrollTo({ top: 1e6 }));
  await expect(rows.last().locator("td").nth(1)).toHaveText("4999");
  await expect(rows.last()).toBeInViewport();
});

test("flags survive a reload, stay text, and come back from a file", async ({ page }) => {
  const folder = trackingFolder(3);
  const note = '=1+1, <b>"flipped"</b>';
  await openFolder(page, folder);
  await openTab(page, "Tracks");
  await page.getByRole("button", { name: "1", exact: true }).and(page.locator(".faulty")).click();
  await flag(page, note);
  await page.reload();
  await openFolder(page, folder);
  const panel = await openTab(page, "Flags");
  await expect(control(panel, "Note on car 1, frame 6")).toHaveValue(note);
  const [, line] = (await saved(page, "Save CSV")).split("\n");
  expect(line).toContain(`,1,Car,"'=1+1, <b>""flipped""</b>","http`);
  const json = await saved(page, "Save JSON");
  await button(panel, "Remove the flag on car 1, frame 6").click();
  await setKeys(page, { frame: 2, track: undefined });
  await flag(page, "blurred");
  await drop(page, [join(writeFolder({ "list.json": json }), "list.json")]);
  await expect(panel.locator("textarea")).toHaveCount(2);
  await expect(control(panel, "Note on Frame 2")).toHaveValue("blurred");
  await expect(control(panel, "Note on car 1, frame 6")).toHaveValue(note);
  await page.goto(line.slice(line.indexOf("http"), -1));
  await settle(page);
  await expectAt(page, 6, 1);
});

test("F shows the selected box with its points, and in a camera", async ({ page }) => {
  await openFolder(page, writeFolder(readSample(SMALL_SAMPLE)));
  await setKeys(page, { overlays: "", track: "GT_SYNTHETIC,42", frame: 5 });
  await page.keyboard.press("f");
  const closeUp = region(page, "Close-up");
  await expect(closeUp.locator("figcaption")).toHaveText(["Above", "Side", "Front", WIDE]);
  const shares = await closeUp.locator("canvas").evaluateAll((canvases: HTMLCanvasElement[]) =>
    canvases.map((canvas) => {
      const pixels = [...new Uint32Array(canvas.getContext("2d").getImageData(0, 0, 440, 300).data.buffer)];
      return { yellow: pixels.filter((pixel) => pixel === 0xff66e0ff).length, colours: new Set(pixels).size };
    }),
  );
  for (const { yellow } of shares.slice(0, 3)) expect(yellow).toBeGreaterThan(30);
  expect(shares[3].colours).toBeGreaterThan(500);
  expect(await linkKeys(page)).toHaveProperty("view");
  await page.keyboard.press("Escape");
  await expect(closeUp).toHaveCount(0);
});
