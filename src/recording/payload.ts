import type { FileRef } from "../io/file";

/**
 * Where a payload lies: a whole file in a common encoding, or a `spec` of plain data that the recording's own reader
 * decodes. The types below take it as `S`, so that the page can hold a recording without any (see `Outline`).
 */
export type Stored = FileRef | { spec: unknown };
