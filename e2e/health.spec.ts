import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { Page } from "@playwright/test";
import { readSample } from "../src/testing/ncoreSample";
import { dataPath, lacksData, writeFolder } from "../src/testing/referenceData";
import { startDataHost } from "../src/testing/servers/dataHost";
import { expect, runCli, test } from "./support/fixtures";
import { SMALL_SAMPLE } from "./support/smallSample";
import { LIDAR, WIDE } from "./support/street";
import {
  button,
  control,
  enlarged,
  linkKeys,
  openFolder,
  openTab,
  pixelsOf,
  setKeys,
  settle,
  tile,
  VIEWPORT,
} from "./support/viewer";

test.use({ viewport: VIEWPORT });

const CHECK_MS = 120_000;

async function choosePoses(page: Page, name: string) {
  await control(await openTab(page, "Sequence"), "Poses").selectOption(name);
  await settle(page);
}

/** The small sample with one more set of poses, which has a fault. */
async function openFault(page: Page, poses: string) {
  const store = `street.ncore4-${poses}.zarr.itar`;
  await openFolder(
    page,
    writeFolder({ ...readSample(SMALL_SAMPLE), [store]: readFileSync(dataPath("ncore", "street-faults", store)) }),
  );
  await setKeys(page, { overlays: "", lidars: 0 });
  await choosePoses(page, poses);
}

async function check(page: Page) {
  const panel = await openTab(page, "Health");
  await button(panel, "Check recording").click();
  await expect(panel.getByRole("status")).toBeVisible({ timeout: CHECK_MS });
  return panel;
}

async function saved(page: Page, label: string) {
  const [download] = await Promise.all([page.waitForEvent("download"), button(page, label).click()]);
  return readFileSync(await download.path(), "utf8");
}

test("a check can be cancelled, goes on behind another tab, and saves what the command finds", async ({ page }) => {
  const folder = writeFolder({ ...readSample(SMALL_SAMPLE), ...readSample(/-labels/) });
  await openFolder(page, folder);
  const panel = await openTab(page, "Health");
  await expect(panel.getByRole("img", { name: "The path from above" })).toBeVisible();
  await button(panel, "Check recording").click();
  await expect(panel.getByRole("progressbar", { name: "Checking" })).toBeVisible();
  await button(panel, "Cancel").click();
  await expect(panel.getByRole("status")).toHaveCount(0);

  await button(panel, "Check recording").click();
  await openTab(page, "Sequence");
  await openTab(page, "Health");
  await expect(panel.getByRole("status")).toContainText("0 failed, 0 warnings", { timeout: CHECK_MS });
  const verdicts = (json: string) =>
    JSON.parse(json).findings.map(({ check, status, sensor }) => [check, status, sensor]);
  const command = await runCli(["check", folder, "--json"]);
  expect(command.code).toBe(0);
  expect(verdicts(command.stdout)).toContainEqual(["decoding", "pass", expect.stringMatching(/depth.*\(points\)$/)]);
  expect(verdicts(await saved(page, "Save JSON"))).toEqual(verdicts(command.stdout));

  await page.setContent(await saved(page, "Save HTML"));
  await page.getByText("Passed and skipped").click();
  await expect(page.getByRole("row", { name: /pass Fusion/ })).toContainText(LIDAR);
  await expect(page.getByRole("img", { name: "The path from above" })).toBeVisible();
});

test("the rig's axes are drawn into the cameras", async ({ page }) => {
  await openFolder(page, writeFolder(readSample(SMALL_SAMPLE)));
  const panel = await openTab(page, "Health");
  const before = await pixelsOf(tile(page, WIDE));
  await control(panel, "Rig Axes in Cameras").check();
  expect((await pixelsOf(tile(page, WIDE))).changedFrom(before).length).toBeGreaterThan(20);
});

test.describe("faults", () => {
  test.skip(lacksData("ncore", "street-faults"));

  test("a turned camera is shown with the lidar on it, and its correction can be applied", async ({ page }) => {
    await openFault(page, "camera-yaw");
    const panel = await check(page);
    await panel.getByRole("button", { name: /^Failed Camera alignment/ }).click();
    const keys = await linkKeys(page);
    expect(keys).toMatchObject({ camera: WIDE, overlays: "lidar" });
    expect(Number(keys.frame)).toBeGreaterThan(0);
    const before = await pixelsOf(enlarged(page));

    await button(panel, "Apply correction").click();
    const [, , yawDeg] = (await linkKeys(page))[`whatif@${WIDE}`].split(",").map(Number);
    expect(Math.abs(Math.abs(yawDeg) - 1.5)).toBeLessThan(0.3);
    expect((await pixelsOf(enlarged(page))).changedFrom(before).length).toBeGreaterThan(1000);
    await button(panel, "Undo correction").click();
    expect(await linkKeys(page)).not.toHaveProperty([`whatif@${WIDE}`]);

    await setKeys(page, { camera: undefined });
    await button(panel, "Calibrate").click();
    await expect(control(page.getByRole("tabpanel", { name: "Calibration" }), "Sensor")).toHaveValue(WIDE);
    expect(await linkKeys(page)).toMatchObject({ camera: WIDE });

    await choosePoses(page, "default");
    await expect(button(await openTab(page, "Health"), "Check recording")).toBeVisible();
  });

  test("a check under What If says so, and its correction goes on top of that", async ({ page }) => {
    await openFolder(page, writeFolder(readSample(SMALL_SAMPLE)));
    const key = `whatif@${WIDE}`;
    await setKeys(page, { [key]: "0,1,-2,0,0,0,0.01" });
    const panel = await check(page);
    await expect(panel).toContainText(`Checked with What If applied. ${WIDE} is turned by (1, -2, 0)`);
    await expect(panel).not.toContainText("What If has changed");

    await button(panel, "Apply correction").click();
    const [, pitch, yaw, roll, , , forwardM] = (await linkKeys(page))[key].split(",").map(Number);
    expect(Math.hypot(pitch, yaw, roll)).toBeLessThan(0.3);
    expect(forwardM).toBe(0.01);
    await expect(panel).toContainText("What If has changed since this check");
    expect(JSON.parse(await saved(page, "Save JSON")).sequences[0].patches).toEqual([
      expect.stringContaining("(1, -2, 0)"),
    ]);
    await button(panel, "Undo correction").click();
    expect((await linkKeys(page))[key]).toBe("0,1,-2,0,0,0,0.01");
  });

  test("a pitched lidar is shown as the two sweeps that do not fuse, with a way back", async ({ page }) => {
    await openFault(page, "lidar-pitch");
    await setKeys(page, { [`fuse@${LIDAR}`]: "last" });
    const finding = (await check(page)).getByRole("button", { name: /^Failed Fusion/ });
    await finding.click();
    const keys = await linkKeys(page);
    const [first, last] = keys[`fuse.range@${LIDAR}`].split(",").map(Number);
    expect(keys).toMatchObject({
      frame: `${last}`,
      [`fuse@${LIDAR}`]: "range",
      [`fuse.step@${LIDAR}`]: `${last - first}`,
    });

    const fusing = async () => Object.entries(await linkKeys(page)).filter(([key]) => key.startsWith("fuse"));
    await expect(button(page, "Stop comparing")).toBeInViewport();
    await button(page, "Stop comparing").click();
    expect(await fusing()).toEqual([[`fuse@${LIDAR}`, "last"]]);
    await finding.click();
    await settle(page, 0);
    expect(await fusing()).toEqual([[`fuse@${LIDAR}`, "last"]]);
  });
});

test.describe("the command", () => {
  /** A sound sequence, one of which only the manifest is left, and one whose sweep is cut short. */
  function dataset() {
    const manifest = new TextDecoder().decode(readSample(/^street\.json$/)["street.json"] as Uint8Array);
    return writeFolder({
      ...readSample(/^street\.ncore4(\.|-radar)/, "sound/"),
      "gone/gone.json": manifest.replaceAll("street", "gone"),
      "cut/sequences/00/velodyne/000000.bin": new Uint8Array(1001),
      "cut/sequences/00/times.txt": "0\n",
      "notes.html": "The user's own",
    });
  }
  const sequencesIn = ({ stdout }: { stdout: string }) => JSON.parse(stdout).sequences.map(({ id }) => id);

  test("goes through every sequence, survives broken ones, and exits with 1", async () => {
    const html = join(writeFolder(), "report.html");
    const { code, stdout } = await runCli(["check", dataset(), "--json", "--html", html]);
    const failures = JSON.parse(stdout).findings.filter(({ status }) => status === "fail");
    expect(code).toBe(1);
    expect(failures.map(({ sequence, check }) => `${sequence} ${check}`).sort()).toEqual([
      "00 decoding",
      "gone opening",
    ]);
    expect(readFileSync(html, "utf8").match(/<section/g)).toHaveLength(3);
  });

  test("notes a choice that the recording does not offer", async () => {
    const { code, stderr } = await runCli(["check", dataset(), "--sequence", "street", "--set", "bogus=1"]);
    expect({ code, stderr }).toEqual({
      code: 0,
      stderr: expect.stringMatching(/^Note: street offers no choice of "bogus"/),
    });
  });

  test("stops with exit 2 and one line when the host fails for good after opening", async () => {
    const host = await startDataHost(readSample());
    try {
      const url = `${host.url}/street.json`;
      // The second time, opening asks for the same, and all that follows fails.
      expect((await runCli(["info", url])).code).toBe(0);
      const lastServed = 2 * host.log.length;
      host.habits.before = (_, response) => host.log.length > lastServed && response.writeHead(503).end();
      const { code, stdout, stderr } = await runCli(["check", url]);
      expect({ code, stdout }).toEqual({ code: 2, stdout: "" });
      expect(stderr).toMatch(/^rigscope: [^\n]*503[^\n]*\n$/);
    } finally {
      await host.close();
    }
  });

  test("shards cover every sequence once, counted from 0 or from 1", async () => {
    const folder = dataset();
    const [zeroth, first, second] = await Promise.all(
      ["0/2", "1/2", "2/2"].map(async (shard) =>
        sequencesIn(await runCli(["check", folder, "--json", "--shard", shard])),
      ),
    );
    expect([...first, ...second].sort()).toEqual(["00", "gone", "street"]);
    expect(zeroth).toEqual(second);
  });

  test("exits with 0 on a sound sequence, and with 2 and one line on what it cannot use", async () => {
    const folder = dataset();
    expect(await runCli(["check", folder, "--sequence", "street"])).toMatchObject({
      code: 0,
      stdout: expect.stringContaining("street: 0 failed"),
    });
    for (const flags of [
      ["--shard", "3/2"],
      ["--sequence", "gone"],
      ["--html", join(folder, "no", "report.html")],
      ["--html", join(folder, "gone", "gone.json")],
      ["--html", join(folder, "notes.html")],
    ]) {
      const { code, stdout, stderr } = await runCli(["check", folder, ...flags]);
      expect([code, stdout, stderr.trim().split("\n").length]).toEqual([2, "", 1]);
    }
  });
});
