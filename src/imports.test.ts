import { readdirSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { expect, it } from "vitest";

const ROOT = join(import.meta.dirname, "..");
const isScript = (path) => /\.(tsx?|mjs)$/.test(path);
const isForTests = (path) => path.endsWith(".test.ts") || path.startsWith("src/testing/");

const files = ["src", "workers"].flatMap((top) =>
  readdirSync(join(ROOT, top), { recursive: true })
    .map((path) => `${top}/${path.replaceAll("\\", "/")}`)
    .filter(isScript),
);

/** Types and imports on demand count too. A package stays as its name. */
function importsOf(file) {
  const text = readFileSync(join(ROOT, file), "utf8");
  return [...text.matchAll(/(?:\bfrom |\bimport\(|^import )"([^"?]+)[^"]*"/gm)].map(([, name]) => {
    if (!name.startsWith(".")) return name;
    const path = posix.join(posix.dirname(file), name);
    const endings = ["", ".ts", ".tsx", "/index.ts", "/index.tsx"];
    return endings.map((ending) => path + ending).find((candidate) => files.includes(candidate)) ?? path;
  });
}

const imports = new Map(files.map((file) => [file, importsOf(file)]));
const pairs = [...imports].flatMap(([file, names]) => names.map((name) => [file, name]));
const productPairs = pairs.filter(([file]) => !isForTests(file));

// The table of folders in the manual is the one statement of the rule.
const manual = readFileSync(join(ROOT, "docs/architecture.md"), "utf8");
const folders = [...manual.matchAll(/^\| `(src\/\w+|workers)` /gm)].map(([, folder]) => folder);
const rankOf = (path) => folders.findIndex((folder) => path.startsWith(`${folder}/`));

it("lists every folder of the source in the manual", () => {
  expect(files.filter((file) => !isForTests(file) && rankOf(file) < 0)).toEqual([]);
});

it("imports only from folders higher in that list", () => {
  expect(productPairs.filter(([file, name]) => rankOf(name) > rankOf(file) || isForTests(name))).toEqual([]);
});

it("keeps the page's libraries out of what also runs in workers and on the command line", () => {
  const headless = ([file]) => rankOf(file) <= folders.indexOf("src/engine") || /^(src\/cli|workers)\//.test(file);
  const ofThePage = ([, name]) => /^(react|react-dom|three|zustand)(\/|$)/.test(name);
  expect(productPairs.filter(headless).filter(ofThePage)).toEqual([]);
});

it("takes nothing from the end-to-end tests", () => {
  expect(pairs.filter(([, name]) => name.startsWith("e2e/"))).toEqual([]);
});

it("has no circle of imports", () => {
  const circles = [];
  const done = new Set();
  const visit = (file, trail) => {
    if (trail.includes(file)) circles.push([...trail.slice(trail.indexOf(file)), file].join(" > "));
    else if (!done.has(file)) {
      for (const name of imports.get(file) ?? []) visit(name, [...trail, file]);
      done.add(file);
    }
  };
  for (const file of files) visit(file, []);
  expect(circles).toEqual([]);
});
