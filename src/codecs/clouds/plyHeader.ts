import { readTextHeader, type TextHeader } from "./headerLines";
import type { ScalarType } from "./records";

export interface PlyProperty {
  name: string;
  type: ScalarType;
  /** Set for a list: the type of the count that comes before its items. */
  countType?: ScalarType;
}

export interface PlyElement {
  /** In lower case. */
  name: string;
  count: number;
  properties: PlyProperty[];
}

export interface PlyHeader extends TextHeader {
  encoding: "ascii" | "binary_little_endian" | "binary_big_endian";
  elements: PlyElement[];
}

const SPELLINGS: [ScalarType, ...string[]][] = [
  ["i1", "char", "int8"],
  ["u1", "uchar", "uint8", "bool"],
  ["i2", "short", "int16"],
  ["u2", "ushort", "uint16"],
  ["i4", "int", "int32"],
  ["u4", "uint", "uint32"],
  ["i8", "int64"],
  ["u8", "uint64"],
  ["f4", "float", "float32"],
  ["f8", "double", "float64"],
];

function scalarType(word = ""): ScalarType {
  const type = SPELLINGS.find((spellings) => spellings.indexOf(word.toLowerCase()) > 0)?.[0];
  if (!type) throw new Error(`its header has a property of the unknown type "${word.slice(0, 40)}"`);
  return type;
}

function parseProperty(words: string[]): PlyProperty {
  if (words[0]?.toLowerCase() !== "list") return { type: scalarType(words[0]), name: words.slice(1).join(" ") };
  return { countType: scalarType(words[1]), type: scalarType(words[2]), name: words.slice(3).join(" ") };
}

export function parsePlyHeader(bytes: Uint8Array): PlyHeader {
  const header = readTextHeader(bytes, "end_header");
  if (!header) throw new Error("it is not a PLY file, or is cut short: its header has no end_header line");
  const elements: PlyElement[] = [];
  let encoding: string | undefined;
  for (const [first, ...words] of header.lines) {
    const key = first.toLowerCase();
    if (key === "format") encoding ??= words[0]?.toLowerCase();
    if (key === "property") elements.at(-1)?.properties.push(parseProperty(words));
    if (key !== "element") continue;
    if (!/^\d+$/.test(words[1]))
      throw new Error(`its header gives no possible count in "element ${words.join(" ").slice(0, 60)}"`);
    elements.push({ name: words[0].toLowerCase(), count: Number(words[1]), properties: [] });
  }
  if (encoding !== "ascii" && encoding !== "binary_little_endian" && encoding !== "binary_big_endian") {
    throw new Error("its header states no PLY format: ascii, binary_little_endian or binary_big_endian");
  }
  return { ...header, encoding, elements: elements.filter((element) => element.properties.length > 0) };
}
