import { readFileSync } from "node:fs";
import { join, resolve } from "node:path";

export const ROOT = resolve(import.meta.dirname, "../..");
/** The folder that holds `dist/` and `dist-cli/`. With one each, several runs can share a checkout. */
export const BUILD = resolve(process.env.RIGSCOPE_BUILD || ROOT);
export const APP = join(BUILD, "dist");
export const CLI = join(BUILD, "dist-cli/rigscope.js");
export const RESULTS = join(BUILD, "test-results");
export const SAMPLE = join(ROOT, "public/sample");

/** The script behind an installed package's command. Node runs it on any system, without a shell. */
export function toolPath(name) {
  const folder = join(ROOT, "node_modules", name);
  const { bin } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
  return join(folder, typeof bin === "string" ? bin : Object.values(bin)[0]);
}
