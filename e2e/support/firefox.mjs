import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { installWithApt, onPath, starts } from "./browser.mjs";

/** The Firefox that RIGSCOPE_FIREFOX names, else an installed one. */
export function findFirefox() {
  return process.env.RIGSCOPE_FIREFOX || onPath(["firefox-esr", "firefox"]).find(starts);
}

/** Where there is none, it comes with what it needs for WebGL2. */
export function obtainFirefox() {
  if (!findFirefox()) installWithApt(["firefox-esr", "xvfb", "libegl1", "libgl1", "libgl1-mesa-dri", "libpci3"]);
}

/** No traffic of its own. What it might still send goes to the test's host as its proxy, and ends there. */
function preferences(port) {
  return {
    "app.normandy.enabled": false,
    "app.update.disabledForTesting": true,
    "app.update.enabled": false,
    "browser.aboutwelcome.enabled": false,
    "browser.newtabpage.enabled": false,
    "browser.preonboarding.enabled": false,
    "browser.region.network.url": "",
    "browser.safebrowsing.downloads.enabled": false,
    "browser.safebrowsing.malware.enabled": false,
    "browser.safebrowsing.phishing.enabled": false,
    "browser.search.update": false,
    "browser.shell.checkDefaultBrowser": false,
    "browser.startup.homepage_override.mstone": "ignore",
    "datareporting.healthreport.uploadEnabled": false,
    "datareporting.policy.dataSubmissionEnabled": false,
    "datareporting.usage.uploadEnabled": false,
    "dom.push.connection.enabled": false,
    "extensions.getAddons.cache.enabled": false,
    "extensions.systemAddon.update.enabled": false,
    "extensions.update.enabled": false,
    "media.gmp-manager.updateEnabled": false,
    "network.captive-portal-service.enabled": false,
    "network.connectivity-service.enabled": false,
    "network.dns.disablePrefetch": true,
    "network.proxy.allow_bypass": false,
    "network.proxy.failover_direct": false,
    "network.proxy.http": "127.0.0.1",
    "network.proxy.http_port": port,
    "network.proxy.ssl": "127.0.0.1",
    "network.proxy.ssl_port": port,
    "network.proxy.type": 1,
    "network.trr.mode": 5,
    "termsofuse.bypassNotification": true,
    "toolkit.telemetry.enabled": false,
    "toolkit.telemetry.unified": false,
  };
}

/** Headless Firefox has no WebGL2 without a display. With Xvfb it draws through Mesa. */
async function startDisplay() {
  const path = onPath(["Xvfb"]).find(existsSync);
  if (!path) return undefined;
  const args = ["-displayfd", "1", "-screen", "0", "1280x800x24", "-nolisten", "tcp"];
  const server = spawn(path, args, { stdio: ["ignore", "pipe", "ignore"] });
  for await (const number of createInterface(server.stdout)) return { name: `:${number}`, close: () => server.kill() };
  return undefined;
}

/** Opens a loopback address in a temporary profile. */
export async function startFirefox(path, url) {
  const profile = mkdtempSync(join(tmpdir(), "rigscope-firefox-"));
  const lines = Object.entries(preferences(Number(new URL(url).port))).map(
    ([name, value]) => `user_pref("${name}", ${JSON.stringify(value)});\n`,
  );
  writeFileSync(join(profile, "user.js"), lines.join(""));
  const display = await startDisplay();
  const args = [...(display ? [] : ["--headless"]), "--no-remote", "--profile", profile, url];
  const env = {
    ...process.env,
    ...(display && { DISPLAY: display.name, MOZ_ENABLE_WAYLAND: "0" }),
    HOME: profile,
    MOZ_CRASHREPORTER_DISABLE: "1",
  };
  const child = spawn(path, args, { env, stdio: "ignore" });
  const ended = once(child, "exit");
  const close = async () => {
    child.kill();
    await ended;
    display?.close();
    // Its other processes may still be writing there for a moment.
    rmSync(profile, { recursive: true, force: true, maxRetries: 10 });
  };
  return { ended, close };
}
