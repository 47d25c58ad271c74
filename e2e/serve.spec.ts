import type { ChildProcess } from "node:child_process";
import { once } from "node:events";
import { symlinkSync } from "node:fs";
import { type IncomingMessage, request } from "node:http";
import { type AddressInfo, connect, createServer } from "node:net";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { pipeline } from "node:stream";
import { writeFolder } from "../src/testing/referenceData";
import { expect, runCli, SAMPLE, startCli, test } from "./support/fixtures";
import { settledState } from "./support/settledState";
import { WIDE } from "./support/street";

test.use({ viewport: { width: 900, height: 600 } });

const running: ChildProcess[] = [];
test.afterEach(() => {
  for (const child of running.splice(0)) child.kill();
});

async function printedLink(args: string[]) {
  const child = startCli(args);
  running.push(child);
  for await (const line of createInterface(child.stdout)) return new URL(line);
  throw new Error("The command ended without a link");
}

test("the link works through a tunnel with another port, for two viewers at once", async ({ page, context }) => {
  const link = await printedLink([join(SAMPLE, "street.json"), "--port", "0"]);
  const tunnel = createServer((near) => pipeline(near, connect(Number(link.port), "127.0.0.1"), near, () => {}));
  await once(tunnel.listen(0, "127.0.0.1"), "listening");
  const tunnelled = `http://localhost:${(tunnel.address() as AddressInfo).port}/${link.hash}`;
  const other = await context.newPage();
  await Promise.all([page.goto(tunnelled), other.goto(link.href)]);
  const [first, second] = await Promise.all([settledState(page), settledState(other)]);
  tunnel.close();
  expect(first).toMatchObject({ sequenceId: "street", problems: [] });
  expect(first.pointsDrawn).toBeGreaterThan(1000);
  expect(first.projected[WIDE]).toBeGreaterThan(1000);
  expect(second).toEqual(first);
});

test("NVIDIA's spelling opens the stores that it names", async ({ page }) => {
  const groups = ["", "-lidar_top_360fov"].map(
    (name) => `--component-group=${join(SAMPLE, `street.ncore4${name}.zarr.itar`)}`,
  );
  const link = await printedLink(["--port=0", "v4", ...groups, "--poses-component-group=default"]);
  expect(link.hash).toMatch(/^#data=[^&]+&data=[^&]+&set\.poses=default&overlays=auto$/);
  await page.goto(link.href);
  const state = await settledState(page);
  expect(state).toMatchObject({ sequenceId: "street", problems: [] });
  expect(state.pointsDrawn).toBeGreaterThan(1000);
});

test("the guards hold, and a busy port is named", async ({ page, appUrl }) => {
  const root = writeFolder({ "secret.txt": "secret", "set/page.html": "<script>document.title = 'ran'</script>" });
  symlinkSync(join(root, "secret.txt"), join(root, "set/link.txt"));
  const { hostname, port, origin } = await printedLink(["serve", join(root, "set"), "--port", "0"]);
  expect(hostname).toBe("127.0.0.1");
  const status = async (path: string, options = {}) => {
    const [response] = await once(request({ hostname, port, path, ...options }).end(), "response");
    return (response as IncomingMessage).resume().statusCode;
  };
  expect(await status("/data/1/set/page.html")).toBe(200);
  expect(await status("/data/1/set/../secret.txt")).toBe(404);
  expect(await status("/data/1/set/%2e%2e%2fsecret.txt")).toBe(404);
  expect(await status("/../dist-cli/rigscope.js")).toBe(404);
  expect(await status("/data/1/set/link.txt")).toBe(403);
  expect(await status("/data/1/set/page.html", { headers: { host: "evil.test" } })).toBe(403);
  expect(await status("/data/1/set/page.html", { method: "PUT" })).toBe(405);

  const file = `${origin}/data/1/set/page.html`;
  await page.goto(`${appUrl}sample/street.json`);
  expect(
    await page.evaluate(
      (url) =>
        fetch(url).then(
          () => "read",
          () => "refused",
        ),
      file,
    ),
  ).toBe("refused");
  await expect(page.goto(file)).rejects.toThrow("Download is starting");

  const busy = await runCli([root, "--port", port]);
  expect(busy).toMatchObject({
    code: 2,
    stdout: "",
    stderr: expect.stringMatching(/^rigscope: Port \d+ is already in use.*\n$/),
  });
});
