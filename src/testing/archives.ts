import { type Zippable, zipSync } from "fflate";

export type Files = Record<string, string | Uint8Array>;

const bytesOf = (content: string | Uint8Array) => new Uint8Array(Buffer.from(content));

export function zipOf(files: Files, level: 0 | 1 | 6 = 6) {
  const entries: Zippable = Object.fromEntries(Object.entries(files).map(([name, data]) => [name, bytesOf(data)]));
  return zipSync(entries, { level, mtime: new Date(2020, 0, 1) });
}

/** One ustar header and its data. `size` overrides the size field. */
export function tarEntry(name: string, content: string | Uint8Array, type = "0", size?: Uint8Array) {
  const data = bytesOf(content);
  const entry = Buffer.alloc(512 + Math.ceil(data.length / 512) * 512);
  entry.write(name, 0, 100);
  entry.set(size ?? Buffer.from(data.length.toString(8).padStart(11, "0")), 124);
  entry.write(`        ${type}`, 148);
  entry.write("ustar\u000000", 257);
  const sum = entry.subarray(0, 512).reduce((total, byte) => total + byte, 0);
  entry.write(`${sum.toString(8).padStart(6, "0")}\0`, 148);
  entry.set(data, 512);
  return entry;
}

export function tarOf(files: Files) {
  return Buffer.concat([...Object.entries(files).map(([name, data]) => tarEntry(name, data)), Buffer.alloc(1024)]);
}
