import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";

const PROJECT = resolve(import.meta.dirname, "../..");
const BESIDE = resolve(PROJECT, "../shared");
const OUTSIDE = resolve(process.env.RIGSCOPE_TEST_DATA ?? join(BESIDE, "data"));
const hasOutsideData = existsSync(process.env.RIGSCOPE_TEST_DATA ?? BESIDE);

/** The project's own copy. A whole collection, such as `ncore`, has none, because only some of it is copied. */
function ownPath(parts: string[]) {
  const [collection, sample, ...below] = parts.join("/").split("/");
  if (!sample) return undefined;
  const isStreet = collection === "ncore" && sample === "street";
  const folder = isStreet ? join(PROJECT, "public/sample") : join(PROJECT, "testdata", collection, sample);
  return existsSync(folder) ? join(folder, ...below) : undefined;
}

/** A path in the test data: in the project where it has that sample, else in the folder outside the repository. */
export function dataPath(...parts: string[]) {
  return ownPath(parts) ?? join(OUTSIDE, ...parts);
}

/**
 * For `skipIf`: true, with a notice, when the data lies outside the repository and this machine has none of that.
 * Where it has some, the tests on a missing sample run and fail.
 */
export function lacksData(...parts: string[]) {
  if (hasOutsideData || ownPath(parts)) return false;
  console.warn(`Skipping the tests on ${parts.join("/")}: there is no ${OUTSIDE} (see RIGSCOPE_TEST_DATA).`);
  return true;
}

export function readAnswers(...parts: string[]) {
  return JSON.parse(readFileSync(dataPath(...parts), "utf8"));
}

const temporary: string[] = [];
process.on("exit", () => {
  for (const folder of temporary) rmSync(folder, { recursive: true, force: true });
});

/** Writes files into a new temporary folder, and returns its path. */
export function writeFolder(files: Record<string, string | Uint8Array> = {}) {
  const root = mkdtempSync(join(tmpdir(), "rigscope-test-"));
  temporary.push(root);
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), content);
  }
  return root;
}
