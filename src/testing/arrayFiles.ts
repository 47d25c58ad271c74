import { zipSync } from "fflate";
import { PNG } from "pngjs";

/** `descr` is NumPy's, as Python writes it: `'<f4'`, or a list of fields. */
export function npyFile(descr: string, shape: number[], data: ArrayBufferView) {
  const header = `{'descr': ${descr}, 'fortran_order': False, 'shape': (${shape.join(", ")},), }\n`;
  const start = Buffer.from(
    `\x93NUMPY\x01\x00${String.fromCharCode(header.length & 255, header.length >> 8)}`,
    "latin1",
  );
  return new Uint8Array(Buffer.concat([start, Buffer.from(header), new Uint8Array(data.buffer)]));
}

export function npzFile(arrays: Record<string, Uint8Array>) {
  const members = Object.entries(arrays).map(([key, bytes]) => [`${key}.npy`, bytes]);
  return zipSync(Object.fromEntries(members), { mtime: "2020-01-01" });
}

/** A 16-bit grey PNG, as depth maps are stored. */
export function depthPng(width: number, height: number, values: number[]) {
  const png = new PNG({ width, height });
  png.data = Buffer.from(Uint16Array.from(values).buffer);
  return new Uint8Array(PNG.sync.write(png, { bitDepth: 16, colorType: 0, inputColorType: 0, inputHasAlpha: false }));
}

/** A PNG of one colour. */
export function plainPng(width: number, height: number, [red, green, blue] = [0, 0, 0]) {
  const png = new PNG({ width, height });
  png.data.fill(Uint8Array.of(red, green, blue, 255));
  return new Uint8Array(PNG.sync.write(png));
}
