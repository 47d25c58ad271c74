// `npm test`: every check that the project has, from a fresh `npm ci` to one line of totals.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { obtainBrowser } from "./browser.mjs";
import { obtainFfmpeg } from "./ffmpeg.mjs";
import { obtainFirefox } from "./firefox.mjs";
import { APP, CLI, RESULTS, ROOT, toolPath } from "./paths.mjs";

const totals = { passed: 0, failed: 0, skipped: 0 };
const failedSteps = [];

function run(title, tool, args, env = {}) {
  console.log(`\n== ${title}`);
  const options = { cwd: ROOT, stdio: "inherit", env: { ...process.env, ...env } };
  return spawnSync(process.execPath, [toolPath(tool), ...args], options).status === 0;
}

/** A step that fails without a failed test (a type error, a suite that does not load) is one failure. */
function record(title, succeeded, { passed = 0, failed = 0, skipped = 0 } = {}) {
  totals.passed += passed;
  totals.failed += succeeded ? failed : Math.max(1, failed);
  totals.skipped += skipped;
  if (!succeeded || failed > 0) failedSteps.push(title);
  return succeeded;
}

function step(title, tool, args) {
  return record(title, run(title, tool, args));
}

function testStep(title, runTests, countsOf) {
  const report = join(RESULTS, `${title.replaceAll(" ", "-").toLowerCase()}.json`);
  rmSync(report, { force: true });
  const succeeded = runTests(report);
  if (existsSync(report)) record(title, succeeded, countsOf(JSON.parse(readFileSync(report, "utf8"))));
  else record(title, false);
}

function unitTests(title) {
  testStep(
    title,
    (report) => run(title, "vitest", ["run", "--reporter=default", "--reporter=json", `--outputFile.json=${report}`]),
    (report) => ({ passed: report.numPassedTests, failed: report.numFailedTests, skipped: report.numPendingTests }),
  );
}

function endToEndTests(title) {
  const browser = obtainBrowser();
  if (!browser) console.error("There is no browser to test with. Install Chrome or Chromium, or set RIGSCOPE_BROWSER.");
  obtainFirefox();
  const env = (report) => ({ RIGSCOPE_BROWSER: browser ?? "", PLAYWRIGHT_JSON_OUTPUT_FILE: report });
  testStep(
    title,
    (report) => run(title, "@playwright/test", ["test", "--forbid-only", "--reporter=list,json"], env(report)),
    ({ stats }) => ({ passed: stats.expected, failed: stats.unexpected + stats.flaky, skipped: stats.skipped }),
  );
}

step("Lint", "@biomejs/biome", ["check", "--error-on-warnings"]);
step("Types", "typescript", []);
const builds = [
  step("Build the app", "vite", ["build", "--outDir", APP, "--emptyOutDir"]),
  step("Build the command", "vite", ["build", "--ssr", "--outDir", dirname(CLI), "--emptyOutDir"]),
];
obtainFfmpeg();
unitTests("Unit tests");
if (builds.every(Boolean)) endToEndTests("End-to-end tests");
else console.error("\nThe end-to-end tests did not run, because they need both builds.");

console.log();
if (failedSteps.length > 0) console.log(`Failed: ${failedSteps.join(", ")}`);
if (totals.skipped > 0) console.log(`${totals.skipped} skipped`);
console.log(`${totals.passed} passed, ${totals.failed} failed`);
process.exitCode = totals.failed > 0 ? 1 : 0;
