import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";

const ROOT = resolve(process.env.RIGSCOPE_TEST_DATA ?? resolve(import.meta.dirname, "../../../shared/data"));

/** A path in the test data that is kept outside the repository. */
export function dataPath(...parts: string[]) {
  return join(ROOT, ...parts);
}

/** For `skipIf`: true, with a notice, when that data is missing. */
export function lacksData(...parts: string[]) {
  const missing = !existsSync(dataPath(...parts));
  if (missing) console.warn(`Skipping the tests on ${parts.join("/")}: it is not in ${ROOT} (see RIGSCOPE_TEST_DATA).`);
  return missing;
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
