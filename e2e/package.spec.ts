import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { writeFolder } from "../src/testing/referenceData";
import { expect, ROOT, SAMPLE, test } from "./support/fixtures";

const NOT_SOURCE = [".git", "node_modules", "dist", "dist-cli", "test-results"];

/** As from a user's shell, without the settings that `npm test` hands down. */
const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^npm_/.test(name)));

function run(cwd: string, program: string, ...args: string[]) {
  return execFileSync(program, args, { cwd, env, encoding: "utf8", stdio: "pipe" });
}

test("a package from npm pack installs into an empty folder and shows a recording", async ({ page }) => {
  // Packing builds, which must not happen under the other tests' feet.
  const source = writeFolder();
  for (const name of readdirSync(ROOT).filter((entry) => !NOT_SOURCE.includes(entry))) {
    cpSync(join(ROOT, name), join(source, name), { recursive: true });
  }
  symlinkSync(join(ROOT, "node_modules"), join(source, "node_modules"));
  const packed = writeFolder();
  run(source, "npm", "pack", "--pack-destination", packed);

  const cwd = writeFolder();
  run(cwd, "npm", "install", "--prefix", cwd, "--offline", "--no-audit", join(packed, readdirSync(packed)[0]));
  expect(JSON.parse(run(cwd, "npx", "--offline", "rigscope", "info", SAMPLE, "--json")).id).toBe("street");

  const server = spawn(join(cwd, "node_modules/.bin/rigscope"), [SAMPLE, "--port", "0"], { cwd, env });
  try {
    const [link] = await once(createInterface(server.stdout), "line");
    await page.goto(link);
    await page.waitForFunction(() => window.rigscope?.getState().pointsDrawn > 0);
    expect(await page.evaluate(() => window.rigscope.getState())).toMatchObject({ sequenceId: "street", problems: [] });
  } finally {
    server.kill();
  }
});

test("the lock file matches the manifest and names no private registry", () => {
  const read = (name: string) => readFileSync(join(ROOT, name), "utf8");
  const { version, bin, devDependencies } = JSON.parse(read("package.json"));
  expect(JSON.parse(read("package-lock.json")).packages[""]).toMatchObject({ version, bin, devDependencies });
  expect(read("package-lock.json")).not.toMatch(/"resolved": "(?!https:\/\/registry\.npmjs\.org\/)/);
});
