/** A CSV cell that a spreadsheet shows as text and never evaluates. */
export function csvText(text: string): string {
  if (/^\w+$/.test(text)) return text;
  const oneLine = text.replace(/[\p{Cc}\u2028\u2029]/gu, " ");
  // A spreadsheet that splits at semicolons ignores these quotes, and starts a new cell after each semicolon.
  return `"${oneLine.replace(/(^|;)(?=[\s"]*[=+\-@])/g, "$1'").replaceAll('"', '""')}"`;
}

/** One ASCII word for a PLY or PCD header. Some readers look for the word that ends the header anywhere in it. */
export function headerWord(name: string): string {
  const word = name.replace(/[^\w.-]+/g, "_").replace(/end_header/gi, "end-header");
  // In PCD a field named `_` is padding.
  return /^_*$/.test(word) ? "field" : word;
}

/** Part of a file's name that is safe on any system: no folder, no hidden file, no option. */
export function fileNamePart(name: string): string {
  const plain = name.replace(/[^\p{L}\p{M}\p{N}_-]+/gu, "_").replace(/^[_-]+|_+$/g, "");
  return [...plain].slice(0, 40).join("");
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
