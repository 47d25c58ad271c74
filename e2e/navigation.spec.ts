import type { Page } from "@playwright/test";
import { readSample } from "../src/testing/ncoreSample";
import { writeFolder } from "../src/testing/referenceData";
import { startDataHost } from "../src/testing/servers/dataHost";
import { startHuggingFace } from "../src/testing/servers/huggingFace";
import { expect, launchOptions, test } from "./support/fixtures";
import { SMALL_SAMPLE } from "./support/smallSample";
import { button, control, drop, linkKeys, openTab, settle } from "./support/viewer";

test.use({
  viewport: { width: 900, height: 600 },
  // No name resolves, so nothing can reach a real host even if a route is missed.
  launchOptions: {
    ...launchOptions,
    args: [...launchOptions.args, "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
  },
});

const cloud = (count: number) => `x,y,z\n${Array.from({ length: count }, (_, at) => `${at},2,3\n`).join("")}`;
/** A sequence of one frame in KITTI's odometry layout. */
const odometry = (id: string, count: number) => ({
  [`set/sequences/${id}/velodyne/000000.bin`]: new Uint8Array(
    Float32Array.from(Array.from({ length: count }, (_, at) => [10 + at / 10, at / 5 - 3, -1.5, 0.5]).flat()).buffer,
  ),
  [`set/sequences/${id}/times.txt`]: "0.0\n",
});
const TWO_SEQUENCES = { ...odometry("00", 20), ...odometry("01", 30) };
const folder = (name: string, files: Parameters<typeof writeFolder>[0]) => `${writeFolder(files)}/${name}`;
const picker = (page: Page) => page.getByRole("dialog", { name: "Choose a sequence" });
const pick = (page: Page, id: string) => picker(page).getByRole("button", { name: id }).click();
const expectPoints = (page: Page, count: number) =>
  expect.poll(async () => (await settle(page)).pointsDrawn).toBe(count);

async function paste(page: Page, text: string) {
  await control(page, "Address of a recording").fill(text);
  await page.keyboard.press("Enter");
}

test("Back and Forward walk through dropped folders, their list and the start page", async ({ page }) => {
  await page.goto("./");
  await drop(page, [folder("scan", { "scan/a.csv": cloud(2) })]);
  await expectPoints(page, 2);
  await page.keyboard.press("t");
  // Another folder of the same name.
  await drop(page, [folder("scan", { "scan/a.csv": cloud(5) })]);
  await expectPoints(page, 5);
  await page.keyboard.press("t");
  await drop(page, [folder("set", TWO_SEQUENCES)]);
  await pick(page, "01");
  await expectPoints(page, 30);

  await page.goBack();
  await expect(picker(page)).toBeVisible();
  await page.goBack();
  await expectPoints(page, 5);
  await expect(picker(page)).toBeHidden();
  expect((await linkKeys(page)).top).toBeUndefined();
  await page.goBack();
  await expectPoints(page, 2);
  expect((await linkKeys(page)).top).toBe("1");
  await page.goBack();
  await expect(button(page, "Open the sample")).toBeVisible();
  expect((await settle(page)).sequenceId).toBeNull();
  await expect(page).toHaveTitle("Rigscope");

  for (const count of [2, 5]) {
    await page.goForward();
    await expectPoints(page, count);
  }
  await page.goForward();
  await expect(picker(page)).toBeVisible();
  await page.goForward();
  await expectPoints(page, 30);
  await expect(picker(page)).toBeHidden();

  // A reload forgets the files.
  await page.reload();
  await page.goBack();
  await expect(page.getByRole("status")).toContainText("choose the folder set");
});

test("a host's list of sequences is an entry that a reload keeps, and shows what was damaged", async ({ page }) => {
  const host = await startDataHost({ ...TWO_SEQUENCES, "set/broken/more.zip": "cut off" }, { lists: true });
  await page.goto("./");
  await paste(page, `${host.url}/set/`);
  await expect(picker(page)).toContainText(/1 problem.*more\.zip/);
  await page.reload();
  await pick(page, "00");
  await expectPoints(page, 20);
  await button(page, "2 sequences").click();
  await page.reload();
  await pick(page, "01");
  await expectPoints(page, 30);
  await page.goBack();
  await expect(picker(page)).toBeVisible();
  await page.goBack();
  await expectPoints(page, 20);
  await host.close();
});

test("a link that waits for its folder makes no other fail, whatever that is called", async ({ page }) => {
  const street = folder("drive", readSample(SMALL_SAMPLE, "drive/"));
  for (const [wanted, notice] of [
    ["elsewhere", "choice of poses was left out"],
    ["drive", "choices were left out"],
  ]) {
    await page.goto("about:blank");
    await page.goto(`./#folder=${wanted}&set.poses=refined&frame=3&cameras=0`);
    await page.locator("input[webkitdirectory]").setInputFiles(street);
    await expect(page.locator(".notices")).toContainText(notice);
    expect(await settle(page)).toMatchObject({ sequenceId: "street", frame: 3 });
    expect(Object.keys(await linkKeys(page))).not.toContain("set.poses");
  }
});

test("a drop closes the dialog that it lands on", async ({ page }) => {
  await page.goto("./");
  await drop(page, [writeFolder({ "a.csv": cloud(2) })]);
  for (const name of ["Open", "Share", "Export"]) {
    await button(page.locator(".header"), name).click();
    await expect(page.getByRole("dialog")).toBeVisible();
    // Also when it fails, or the dialog would cover the reason.
    await drop(page, [writeFolder(name === "Open" ? { "a.csv": cloud(3) } : { "a.zarr.itar": "cut off" })]);
    await expect(page.getByRole("dialog")).toBeHidden();
    await expectPoints(page, 3);
  }
});

test("the address box takes a link from Share and an address without a scheme, and explains a path", async ({
  page,
}) => {
  const host = await startDataHost({ "a.csv": cloud(2), "app/b.csv": cloud(4) });
  await page.goto("./");
  await expect(control(page, "Hugging Face token")).toHaveCount(0);
  for (const path of ["/data/kitti", "C:\\kitti"]) {
    await paste(page, path);
    await expect(page.getByRole("alert")).toContainText(/^A web page cannot open a path on your machine/);
  }
  await paste(page, `${host.url.replace("http://", "")}/a.csv`);
  await expectPoints(page, 2);
  await page.goBack();
  await paste(page, `${host.url}/app/#data=b.csv&top=1&v=1`);
  await expectPoints(page, 4);
  expect(await linkKeys(page)).toMatchObject({ data: `${host.url}/app/b.csv`, top: "1" });
  await host.close();
});

test("a host's wait is counted down, and a token can be given during it", async ({ page, context }) => {
  const { hub, habits, close } = await startHuggingFace({ "a.csv": cloud(2) }, undefined, {
    limitedUntilMs: Date.now() + 200_000,
  });
  await context.route("https://huggingface.co/**", async (route) => {
    const url = route.request().url().replace("https://huggingface.co", hub.url);
    await route.fulfill({ response: await route.fetch({ url, maxRedirects: 0 }) });
  });
  await page.goto("./#data=https://huggingface.co/datasets/owner/set/blob/main/a.csv&top=1");
  const timer = page.getByRole("timer");
  await expect(timer).toContainText(/huggingface\.co asks for a pause\. Reading goes on in [23] min/);
  await expect(timer).not.toHaveText((await timer.textContent()) ?? "");

  habits.limitedUntilMs = 0;
  await control(page.locator(".notices"), "Hugging Face token").fill("hf_mine");
  await button(page, "Use token").click();
  await expectPoints(page, 2);
  await expect(timer).toHaveCount(0);
  expect((await linkKeys(page)).top).toBe("1");
  expect(hub.log.some(({ headers }) => headers.authorization === "Bearer hf_mine")).toBe(true);
  await context.unrouteAll({ behavior: "ignoreErrors" });
  await close();
});

test("a browser that is too old is told so, and nothing starts", async ({ page }) => {
  await page.addInitScript(() => Reflect.deleteProperty(Array.prototype, "toSorted"));
  await page.goto("./#data=sample/street.json");
  await expect(page.getByRole("alert")).toContainText(/too old.*Firefox \d+/);
  expect(page.workers()).toEqual([]);
});

test("fields named like the members of every object are listed like any other", async ({ page }) => {
  const names = ["__proto__", "constructor", "toString"];
  const properties = ["x", "y", "z", ...names].map((name) => `property float ${name}\n`).join("");
  const ply = `ply\nformat ascii 1.0\nelement vertex 2\n${properties}end_header\n1 2 3 4 5 6\n2 3 4 7 8 9\n`;
  await page.goto("./");
  await drop(page, [writeFolder({ "a.ply": ply })]);
  await expectPoints(page, 2);
  const style = control(await openTab(page, "Point Clouds"), "Colour Style");
  for (const name of names) {
    await style.selectOption({ label: name });
    expect(await settle(page)).toMatchObject({ pointsDrawn: 2, problems: [] });
  }
});
