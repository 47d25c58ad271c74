import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "@playwright/test";
import { toolPath } from "./paths.mjs";

const NAMES = ["chromium", "google-chrome-stable", "google-chrome", "chromium-browser", "chrome"];
const DOWNLOAD_LIMIT_MS = 300_000;

/** Where programs of these names would be. */
export function onPath(names) {
  const folders = (process.env.PATH ?? "").split(delimiter).filter(Boolean);
  return names.flatMap((name) => folders.map((folder) => join(folder, name)));
}

function candidates() {
  const windowsFolders = [process.env.PROGRAMFILES, process.env.LOCALAPPDATA].filter(Boolean);
  return [
    ...onPath(NAMES),
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    "/Applications/Chromium.app/Contents/MacOS/Chromium",
    ...windowsFolders.map((folder) => join(folder, "Google/Chrome/Application/chrome.exe")),
    chromium.executablePath(),
  ];
}

/** Ubuntu's `chromium-browser` may be a stub, and a download may lack its libraries. On Windows, asking opens a window. */
export function starts(path) {
  return existsSync(path) && (process.platform === "win32" || spawnSync(path, ["--version"]).status === 0);
}

/** The browser that RIGSCOPE_BROWSER names, else an installed Chrome or Chromium, else Playwright's own. */
export function findBrowser() {
  return process.env.RIGSCOPE_BROWSER || candidates().find(starts);
}

function downloadWithPlaywright() {
  console.log("No Chrome or Chromium was found. Trying Playwright's download.");
  const args = [toolPath("@playwright/test"), "install", "--no-shell", "chromium"];
  spawnSync(process.execPath, args, { stdio: "inherit", timeout: DOWNLOAD_LIMIT_MS });
  return findBrowser();
}

/** Only as root on Debian, as in CI. */
export function installWithApt(packages) {
  if (process.getuid?.() !== 0 || !existsSync("/etc/debian_version")) return;
  console.log(`Trying Debian's packages: ${packages.join(", ")}.`);
  const options = { stdio: "inherit", env: { ...process.env, DEBIAN_FRONTEND: "noninteractive" } };
  spawnSync("apt-get", ["update", "-qq"], options);
  spawnSync("apt-get", ["install", "-y", "-qq", "--no-install-recommends", ...packages], options);
}

/** Like `findBrowser`, but gets one where there is none. */
export function obtainBrowser() {
  if (!(findBrowser() ?? downloadWithPlaywright())) installWithApt(["chromium", "fonts-dejavu-core"]);
  return findBrowser();
}

/**
 * For `chromium.launch`: as on a machine without a GPU, so that every machine draws the same, and with no traffic of
 * its own. RIGSCOPE_ANGLE=swiftshader also puts the page together on the emulated GPU, at about 90 ms a picture.
 */
export const launchOptions = {
  executablePath: findBrowser(),
  args: [
    `--use-angle=${process.env.RIGSCOPE_ANGLE || "swiftshader-webgl"}`,
    "--enable-unsafe-swiftshader",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
  ],
};
