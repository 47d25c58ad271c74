import { join } from "node:path";
import { OBJECT } from "../src/testing/layouts/kitti";
import { writeFolder } from "../src/testing/referenceData";
import { expect, runCli, test } from "./support/fixtures";
import { openFolder, openTab, region, VIEWPORT } from "./support/viewer";

test.use({ viewport: VIEWPORT });

function untidyFolder() {
  const files = { ...OBJECT, "training/radar/0.dat": "x", "training/radar/1.dat": "x", "more/broken.zip": "PK" };
  const inSite = Object.entries(files).map(([path, content]) => [`site/${path}`, content]);
  return join(writeFolder(Object.fromEntries(inSite)), "site");
}

test("the Sequence tab lists unused files and damage elsewhere, and nothing floats over the view", async ({ page }) => {
  await openFolder(page, untidyFolder());
  await openTab(page, "Sequence");
  const section = region(page, "Not used");
  await expect(section).toContainText("site/training/radar (2 files)");
  await expect(section).toContainText("site/more/broken.zip: ");
  await expect(page.getByText("Outside training")).toHaveCount(0);
});

test("info lists unused files, and keeps its note on damage elsewhere", async () => {
  const { stdout, stderr } = await runCli(["info", untidyFolder(), "--json"]);
  expect(JSON.parse(stdout).ignored).toContainEqual({ path: "site/training/radar", count: 2 });
  expect(stderr).toContain("Outside training: site/more/broken.zip");
});
