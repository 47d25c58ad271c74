import type { FileSource } from "../file";

export interface Member {
  /** As the archive spells it. */
  name: string;
  source: FileSource;
}

export interface ArchiveIndex {
  members: Member[];
  /** Why some of it cannot be used. Each is a cause, to be put after the archive's name. */
  flaws: string[];
}

export interface IndexMonitor {
  signal?: AbortSignal;
  /** From 0 to 1. */
  progress?(done: number): void;
}

export const CUT_SHORT = "the archive is incomplete; download it again";

const utf8 = new TextDecoder("utf-8", { fatal: true });
/** The upper half of code page 437, which zip prescribes for names that are not UTF-8. */
const CP437 =
  "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐└┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u00a0";

/** Many tools write UTF-8 without saying so, and little else happens to be valid UTF-8. */
export function decodeName(bytes: Uint8Array, otherwise: "cp437" | "latin1"): string {
  try {
    return utf8.decode(bytes);
  } catch {
    const character = (byte: number): string =>
      (otherwise === "cp437" && CP437[byte - 128]) || String.fromCharCode(byte);
    return Array.from(bytes, character).join("");
  }
}

export function leftOut(names: string[], why: string): string[] {
  if (names.length === 0) return [];
  const others = names.length > 1 ? ` and ${names.length - 1} more are` : " is";
  return [`${names[0].slice(0, 200)}${others} left out: ${why}`];
}
