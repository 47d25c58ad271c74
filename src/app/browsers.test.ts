import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";

/** What came after the versions in public/browserCheck.js. The compiler's `lib` holds back only the language's own. */
const TOO_NEW =
  /URL\.(canParse|parse)\(|AbortSignal\.any\(|(Object|Map)\.groupBy|withResolvers|Array\.fromAsync|WellFormed\(|checkVisibility\(|[sS]howPopover|popoverTarget|ReadableStream\.from|:has\(|color-mix\(|light-dark\(|subgrid|@starting-style/;

it("the app uses nothing that the oldest supported browsers lack", () => {
  const root = join(import.meta.dirname, "..");
  const sources = readdirSync(root, { recursive: true, encoding: "utf8" }).filter(
    (path) => /\.(tsx?|css)$/.test(path) && !/^(cli|testing)\b|\.test\./.test(path),
  );
  expect(sources.length).toBeGreaterThan(100);
  const uses = sources.flatMap((path) => {
    const found = TOO_NEW.exec(readFileSync(join(root, path), "utf8"));
    return found ? `${path}: ${found[0]}` : [];
  });
  expect(uses).toEqual([]);
});
