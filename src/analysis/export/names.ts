import type { Outline } from "../../recording/model";

export function oneLine(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029]/gu, " ");
}

/** A CSV cell that a spreadsheet shows as text and never evaluates. */
export function csvText(text: string): string {
  if (/^\w+$/.test(text)) return text;
  // A spreadsheet that splits at semicolons ignores these quotes, and starts a new cell after each semicolon.
  return `"${oneLine(text)
    .replace(/(^|;)(?=[\s"]*[=+\-@])/g, "$1'")
    .replaceAll('"', '""')}"`;
}

/** One ASCII word for a PLY or PCD header. Some readers look for the word that ends the header anywhere in it. */
export function headerWord(name: string): string {
  const word = name.replace(/[^\w.-]+/g, "_").replace(/end_header/gi, "end-header");
  // In PCD a field named `_` is padding.
  return /^_*$/.test(word) ? "field" : word;
}

/**
 * One line of ASCII for a comment in a PLY or PCD header. Some readers find the header's keywords in comments too, in
 * any case and inside other words, so those that they would act on are broken up.
 */
export function headerComment(text: string): string {
  return text
    .replace(/[^ -~]/g, "?")
    .replace(/end_header/gi, "end-header")
    .replace(/(version|fields|size|type|count|width|height|viewpoint|points|data)(?= |$)/gi, "$1_");
}

/** Part of a file's name that is safe on any system: no folder, no hidden file, no option. */
export function fileNamePart(name: string): string {
  const plain = name.replace(/[^\p{L}\p{M}\p{N}_-]+/gu, "_").replace(/^[_-]+|_+$/g, "");
  return [...plain].slice(0, 40).join("");
}

/** Whether an export holds the dataset's own values, which no patch changes. */
export function isAsStored(kind: string): boolean {
  return kind === "image" || kind === "labels";
}

/** The recording's id and the parts, joined. With patches the name says so, since a CSV has no other place for it. */
export function fileName(
  { id, patches }: Pick<Outline, "id" | "patches">,
  parts: (string | number)[],
  extension: string,
): string {
  const words = [id, ...parts, patches ? "what-if" : ""].map((part) => fileNamePart(String(part)));
  return `${words.filter(Boolean).join("_")}.${extension}`;
}

/** Numbers the repeats, so that the first to have a name keeps it. */
export function distinctNames(names: readonly string[]): string[] {
  const taken = new Set<string>();
  return names.map((name) => {
    let distinct = name;
    for (let copy = 2; taken.has(distinct.toLowerCase()); copy++) distinct = `${name}_${copy}`;
    taken.add(distinct.toLowerCase());
    return distinct;
  });
}
