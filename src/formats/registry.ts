import type { Decoder } from "./decoder";
import type { Format, FormatReader } from "./format";

/** Every folder here that has a `format.ts`, the most specific first. */
export const FORMATS: readonly Format[] = Object.values(
  import.meta.glob<Format>("./*/format.ts", { eager: true, import: "default" }),
).sort((a, b) => b.specificity - a.specificity);

export function loadReader(id: string): Promise<FormatReader> {
  const format = FORMATS.find((candidate) => candidate.id === id);
  if (!format) throw new Error(`There is no reader called ${id}`);
  return format.load();
}

export async function loadDecoder(id: string): Promise<Decoder> {
  const { decoders } = await loadReader(id.slice(0, id.indexOf("/")));
  const decoder = decoders?.find((candidate) => candidate.id === id);
  if (!decoder) throw new Error(`There is no decoder called ${id}`);
  return decoder;
}
