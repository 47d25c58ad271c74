const utf16 = (text: string) => Buffer.from(text, "utf16le");
const lines = (text: string, edit: (line: string) => string) => text.trimEnd().split("\n").map(edit).join("\n");

/** Any text, as other programs save it. */
export function encodingVariants(text: string): Record<string, string | Uint8Array> {
  return {
    "a byte-order mark": `\ufeff${text}`,
    "UTF-16": utf16(`\ufeff${text}`),
    "UTF-16 without a mark": utf16(text),
    "big-endian UTF-16": utf16(`\ufeff${text}`).swap16(),
    CRLF: text.replaceAll("\n", "\r\n"),
    "CR alone": text.replaceAll("\n", "\r"),
    "blank lines": `${text.replaceAll("\n", "\n\n")} \n\n`,
    "trailing spaces": lines(text, (line) => `${line}  `),
    "no last line end": text.trimEnd(),
  };
}

/** A comma-separated table with a header, as people and spreadsheets write it. */
export function tableVariants(csv: string): Record<string, string | Uint8Array> {
  const decimalCommas = (separator: string) => csv.replaceAll(",", separator).replaceAll(".", ",");
  return {
    ...encodingVariants(csv),
    tabs: csv.replaceAll(",", "\t"),
    spaces: lines(csv, (line) => `  ${line.replaceAll(",", "   ")}`),
    "spaces round commas": csv.replaceAll(",", " , "),
    "trailing commas": lines(csv, (line) => `${line},`),
    "rows of commas": `${csv.replace("\n", "\n,,,\n")},,,\n`,
    "upper case": csv.toUpperCase(),
    "quoted cells": lines(csv, (line) => `"${line.replaceAll(",", '","')}"`),
    "a title": `Survey of the yard, second try\n\n${csv}`,
    "a title that begins with a year": `2024 survey\n${csv}`,
    "a commented header": `# exported\n# ${csv}`,
    "a remark under the header": csv.replace("\n", "\n# metres\n"),
    semicolons: csv.replaceAll(",", ";"),
    "semicolons and decimal commas": decimalCommas(";"),
    "Excel's separator line": `sep=;\n${decimalCommas(";")}`,
    "tabs and decimal commas": decimalCommas("\t"),
    "spaces and decimal commas": decimalCommas(" "),
  };
}
