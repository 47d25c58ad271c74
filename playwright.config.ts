import { join } from "node:path";
import { defineConfig } from "@playwright/test";
import { launchOptions } from "./e2e/support/browser.mjs";
import { RESULTS } from "./e2e/support/paths.mjs";

export default defineConfig({
  testDir: "e2e",
  testMatch: "**/*.spec.ts",
  outputDir: join(RESULTS, "e2e"),
  workers: 2,
  retries: 0,
  forbidOnly: Boolean(process.env.CI),
  timeout: 180_000,
  expect: { timeout: 30_000 },
  reporter: "list",
  use: { launchOptions, viewport: { width: 1280, height: 800 }, screenshot: "only-on-failure" },
});
