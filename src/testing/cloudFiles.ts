/** Small point cloud files, written from the formats' descriptions and sharing no code with the decoders. */

const WRITERS = {
  i1: ["setInt8", 1],
  u1: ["setUint8", 1],
  i2: ["setInt16", 2],
  u2: ["setUint16", 2],
  i4: ["setInt32", 4],
  u4: ["setUint32", 4],
  f4: ["setFloat32", 4],
  f8: ["setFloat64", 8],
  i8: ["setBigInt64", 8],
} as const;

/** Rows packed without alignment. `types` is a list such as "f4 f4 u1", repeated along each row. */
export function packRows(types: string, rows: (number | bigint)[][], littleEndian = true) {
  const codes = types.split(" ") as (keyof typeof WRITERS)[];
  const view = new DataView(new ArrayBuffer(rows.flat().length * 8));
  let at = 0;
  for (const row of rows) {
    row.forEach((value, column) => {
      const [method, size] = WRITERS[codes[column % codes.length]];
      view[method](at, value as never, littleEndian);
      at += size;
    });
  }
  return new Uint8Array(view.buffer.slice(0, at));
}

export function joinBytes(...parts: (string | Uint8Array | number[])[]) {
  return new Uint8Array(Buffer.concat(parts.map((part) => Buffer.from(part))));
}

export function npyFile(descr: string, shape: string, body: Uint8Array, fortran = false) {
  const header = `{'descr': ${descr}, 'fortran_order': ${fortran ? "True" : "False"}, 'shape': ${shape}, }\n`;
  return joinBytes([0x93], "NUMPY", [1, 0], packRows("u2", [[header.length]]), header, body);
}

export function pcdHeader(fields: string, types: string, count: number, data: string) {
  const codes = types.split(" ");
  const [sizes, letters] = [codes.map((code) => code[1]), codes.map((code) => code[0].toUpperCase())];
  return `VERSION 0.7\nFIELDS ${fields}\nSIZE ${sizes.join(" ")}\nTYPE ${letters.join(" ")}\nWIDTH ${count}\nHEIGHT 1\nPOINTS ${count}\nDATA ${data}\n`;
}

export function asciiPcd(points: number[][]) {
  return `${pcdHeader("x y z", "f4 f4 f4", points.length, "ascii")}${points.map((point) => point.join(" ")).join("\n")}\n`;
}

/** LAS 1.2, point format 2, in centimetres from (500000, 4000000, 0). A row is X Y Z intensity class red green blue. */
export function lasFile(rows: number[][]) {
  const header = Buffer.alloc(227);
  header.write("LASF");
  header.set([1, 2], 24);
  header.set(packRows("u2 u4 u4 u1 u2 u4", [[227, 227, 0, 2, 26, rows.length]]), 94);
  header.set(packRows("f8", [[0.01, 0.01, 0.01, 500_000, 4_000_000, 0]]), 131);
  const records = rows.map(([x, y, z, intensity, kind, ...rgb]) => [
    x,
    y,
    z,
    intensity,
    0b010_001,
    kind,
    0,
    0,
    7,
    ...rgb,
  ]);
  return joinBytes(header, packRows("i4 i4 i4 u2 u1 u1 i1 u1 u2 u2 u2 u2", records));
}

/** A seeded stream of numbers from 0 to 1. */
export function randomStream(seed = 1) {
  let state = seed;
  return () => {
    state = (state * 48271) % 2147483647;
    return state / 2147483647;
  };
}

/** Scattered points of a street's size, each followed by what `extra` gives. */
export function streetRows(count: number, extra: (random: () => number, index: number) => number[] = () => []) {
  const random = randomStream(12345);
  return Array.from({ length: count }, (_, index) => [
    random() * 80 - 40,
    random() * 80 - 40,
    random() * 4 - 2,
    ...extra(random, index),
  ]);
}

export function unitVector(random: () => number, length: number) {
  const parts = Array.from({ length }, () => random() - 0.5);
  return parts.map((part) => part / Math.hypot(...parts));
}
