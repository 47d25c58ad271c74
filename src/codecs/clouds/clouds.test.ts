import fc from "fast-check";
import { describe, expect, it } from "vitest";
import type { StoredPoints } from "../../data/points";
import { blobFile } from "../../io/file";
import {
  asciiPcd,
  joinBytes,
  lasFile,
  npyFile,
  packRows,
  pcdHeader,
  streetRows,
  unitVector,
} from "../../testing/cloudFiles";
import { encodingVariants, tableVariants } from "../../testing/textVariants";
import { parseNpy } from "../containers/npy";
import { NumberLines } from "../text/numberLines";
import { readCloudFile } from "./cloudFile";
import { decodeFloatRows } from "./floatRows";
import { guessFloatColumns, guessFloatWidth, sampleFloats } from "./floatWidth";
import { decodePlyMesh } from "./ply";

const fileOf = (name: string, content: string | Uint8Array) => blobFile(name, new Blob([content as BlobPart]));
const plain = ({ positions, fields }: StoredPoints) => ({
  xyz: [...positions],
  ...Object.fromEntries(fields.map((field) => [field.name, [...field.values]])),
});
const read = async (name: string, content: string | Uint8Array) => plain(await readCloudFile(fileOf(name, content)));

describe("NumberLines", () => {
  const parse = (text: string) => {
    const lines = new NumberLines(Buffer.from(text));
    lines.next();
    return lines.values[0];
  };

  it("rounds as Number does up to 15 digits, and within two steps of it beyond", () => {
    const property = fc.property(
      fc.double({ min: 1e-6, max: 1e12, noNaN: true }),
      fc.integer({ min: 1, max: 21 }),
      (value, digits) => {
        const text = value.toPrecision(digits);
        const allowed = digits <= 15 ? 0 : 2 * Number.EPSILON * value;
        expect(Math.abs(parse(text) - Number(text))).toBeLessThanOrEqual(allowed);
      },
    );
    fc.assert(property, { seed: 1, numRuns: 2000 });
  });

  it("reads what is not finite", () => {
    expect(["nan", "-inf", "Infinity", "-nan(ind)"].map(parse)).toEqual([NaN, -Infinity, Infinity, NaN]);
  });
});

describe("PCD", () => {
  it("keeps a packed colour whose bits are a NaN, in unaligned records", async () => {
    const body = packRows("f4 f4 f4 u1 u4", [[1, 2, 3, 9, 0xff812345]]);
    const cloud = await readCloudFile(
      fileOf("a.pcd", joinBytes(pcdHeader("x y z ring rgb", "f4 f4 f4 u1 f4", 1, "binary"), body)),
    );
    expect(plain(cloud)).toEqual({ xyz: [1, 2, 3], ring: [9], rgb: [0x81, 0x23, 0x45] });
    expect(cloud.fields.map((field) => field.kind)).toEqual(["rgb", "categorical"]);
  });

  it("tells an integer colour from a float one in text", async () => {
    const text = `${pcdHeader("x y z rgb", "f4 f4 f4 f4", 2, "ascii")}0 0 0 4.2108e+06\nnan 0 0 16711681\n`;
    expect(await read("a.pcd", text)).toEqual({ xyz: [0, 0, 0, NaN, 0, 0], rgb: [128, 128, 224, 255, 0, 1] });
  });

  it("unpacks field by field, with a run that overlaps itself", async () => {
    const lzf = [1, 5, 6, 0b010_00000, 1];
    const file = joinBytes(pcdHeader("x y z", "u1 u1 u1", 2, "binary_compressed"), packRows("u4", [[5, 6]]), lzf);
    expect(await read("a.pcd", file)).toEqual({ xyz: [5, 5, 5, 6, 6, 6] });
  });

  const text = asciiPcd([[4320978.61, 2.5, -3.5]]);
  const variants = { ...encodingVariants(text), "lower case": text.toLowerCase(), tabs: text.replaceAll(" ", "\t") };
  it.each(Object.entries(variants))("reads text with %s, at full precision", async (_, content) => {
    expect(await read("a.pcd", content)).toEqual({ xyz: [4320978.61, 2.5, -3.5] });
  });
});

describe("PLY", () => {
  const vertices =
    "element vertex 4\nproperty float x\nproperty list uchar short skipped\nproperty float y\nproperty float z\n";

  it("walks lists among the vertex properties, and unwinds strips", () => {
    const header = `ply\nformat binary_big_endian 1.0\n${vertices}element tristrips 1\nproperty list int int vertex_indices\nend_header\n`;
    const rows = packRows(
      "f4 u1 i2 f4 f4",
      [0, 1, 2, 3].map((x) => [x, 1, 99, 10, 20]),
      false,
    );
    const mesh = decodePlyMesh(joinBytes(header, rows, packRows("i4", [[8, 0, 1, 2, 3, -1, 3, 0, 1]], false)));
    expect([...mesh.positions.subarray(9)]).toEqual([3, 10, 20]);
    expect([...mesh.indices]).toEqual([0, 1, 2, 2, 1, 3, 3, 0, 1]);
  });

  it("fans polygons out, and refuses a corner that does not exist", () => {
    const text = `ply\nformat ascii 1.0\n${vertices}element face 1\nproperty list uchar int vertex_index\nend_header\n${"1 0 2 3\n".repeat(4)}`;
    expect([...decodePlyMesh(Buffer.from(`${text}4 3 2 1 0\n`)).indices]).toEqual([3, 2, 1, 3, 1, 0]);
    expect(() => decodePlyMesh(Buffer.from(`${text}3 0 1 4\n`))).toThrow("a face uses vertex 4, but there are 4");
  });
});

describe("NPY", () => {
  it("reads a structured array, with times to the microsecond and a string passed over", () => {
    const descr = "[('x', '<f4'), ('tag', '|S2'), ('timestamp', '<i8'), ('v', '|u1', (2,))]";
    const body = packRows("f4 u2 i8 u1 u1", [
      [1.5, 0, 1602668542972661n, 1, 2],
      [2.5, 0, -55001n, 3, 4],
    ]);
    const columns = parseNpy(npyFile(descr, "(2,)", body)).columns.map(({ name, values }) => [name, [...values]]);
    expect(Object.fromEntries(columns)).toEqual({
      x: [1.5, 2.5],
      timestamp: [1602668542972661, -55001],
      v: [1, 2, 3, 4],
    });
  });

  it("puts Fortran order and big-endian values right", () => {
    const stored = [0, 100, 10, 110, 20, 120, 1, 101, 11, 111, 21, 121];
    const { values } = parseNpy(npyFile("'>i2'", "(2, 3, 2)", packRows("i2", [stored], false), true));
    expect([...values]).toEqual([0, 1, 10, 11, 20, 21, 100, 101, 110, 111, 120, 121]);
  });

  it("reads half floats", () => {
    const { values } = parseNpy(npyFile("'<f2'", "(4,)", packRows("u2", [[0x3e00, 0xc000, 1, 0x7c00]])));
    expect([...values]).toEqual([1.5, -2, 2 ** -24, Infinity]);
  });

  it("takes N x 4 and 3 x N arrays as points", async () => {
    expect(await read("a.npy", npyFile("'<f8'", "(1, 4)", packRows("f8", [[1, 2, 3, 4]])))).toEqual({
      xyz: [1, 2, 3],
      intensity: [4],
    });
    const rows = [1, 2, 3].map((value) => Array(100).fill(value));
    expect((await read("a.npy", npyFile("'<f4'", "(3, 100)", packRows("f4", rows)))).xyz.slice(0, 4)).toEqual([
      1, 2, 3, 1,
    ]);
  });
});

describe("LAS", () => {
  it("scales in doubles, masks the class's flags, and decides the depth of colour once for the file", async () => {
    const file = lasFile([
      [1, -2, 3, 40, 0b101_00010, 65535, 0, 257],
      [0, 0, 0, 0, 6, 200, 0, 0],
    ]);
    expect(await read("a.laz", file)).toEqual({
      xyz: [500000.01, 3999999.98, 0.03, 500000, 4000000, 0],
      intensity: [40, 0],
      rgb: [255, 0, 1, 1, 0, 0],
      classification: [2, 6],
      return_number: [1, 1],
      number_of_returns: [2, 2],
      point_source_id: [7, 7],
    });
  });
});

describe("text clouds", () => {
  const csv = "intensity,z,x,y\n7,1.5,289814.15,4320978.61\n8,-2.5e-1,289815.5,4320979.25\n";

  it.each(Object.entries({ plain: csv, ...tableVariants(csv) }))("reads a table with %s", async (_, content) => {
    const cloud = await readCloudFile(fileOf("a.csv", content));
    expect(plain(cloud)).toEqual({ xyz: [289814.15, 4320978.61, 1.5, 289815.5, 4320979.25, -0.25], intensity: [7, 8] });
    expect(cloud.warnings).toEqual([]);
  });

  it.each([
    ["CloudCompare's header and count", "//X,Y,Z,R,G,B\n1\n1,2,3,4,5,6\n", { rgb: [4, 5, 6] }],
    ["a comma header over spaced rows", "X (m),Y (m),Z (m)\n1 2 3\n", {}],
    ["a column of words", "x,kind,y,z\n1,big tree,2,3\n", {}],
    ["the index and numbered header of pandas", ",0,1,2\n0,1,2,3\n", {}],
    ["a title over unnamed columns", "My first scan\n1 2 3\n", {}],
    ["intensity before colour", "1 2 3 -100 4 5 6\n", { intensity: [-100], rgb: [4, 5, 6] }],
    [
      "colour and normals",
      "1 2 3 4 5 6 0 -0.6 0.8\n",
      { rgb: [4, 5, 6], normal: [0, Math.fround(-0.6), Math.fround(0.8)] },
    ],
    ["decimal commas between spaces", "1,0 2,0 3,0\n", {}],
  ])("reads %s", async (_, text, fields) => {
    expect(await read("a.txt", text)).toEqual({ xyz: [1, 2, 3], ...fields });
  });

  it("keeps an empty cell in its column", async () => {
    const cloud = await read("a.csv", "x,y,z,a,b\n1,2,3,,5\n1,2,3,4,\n1,2,3,4,5\n");
    expect(cloud).toMatchObject({ a: [NaN, 4, 4], b: [5, NaN, 5] });
  });

  it("skips bad rows and says so", async () => {
    const cloud = await readCloudFile(fileOf("a.xyz", "1 2 3\n4 5 6\n4 x 6\n1 2 3 4\n7 8 9\n1 1 1\n1 2"));
    expect([...cloud.positions]).toEqual([1, 2, 3, 4, 5, 6, 7, 8, 9, 1, 1, 1]);
    expect(cloud.warnings).toEqual(['skipped 3 rows without 3 usable values, first at line 3: "4 x 6"']);
  });

  it("does not take a damaged first row for a title", async () => {
    for (const header of ["x y z\n", ""]) {
      const { warnings } = await readCloudFile(fileOf("a.xyz", `${header}1 2 ?\n4 5 6\n7 8 9\n`));
      expect(warnings).toEqual([expect.stringContaining('"1 2 ?"')]);
    }
  });

  it("follows the counts of a PTS file with several scans", async () => {
    const cloud = await readCloudFile(fileOf("a.pts", "1\n1 2 3\n9 9 9\n3\n4 5 6\n"));
    expect([...cloud.positions]).toEqual([1, 2, 3, 4, 5, 6]);
    expect(cloud.warnings?.join()).toMatch(/left out 1 row beyond.*2 rows fewer than it declares/);
  });
});

describe("headerless float32", () => {
  type Extra = Parameters<typeof streetRows>[1];
  const layouts: [string, Extra][] = [
    ["x y z", () => []],
    ["x y z intensity", (random) => [random()]],
    ["x y z intensity ring", (random, index) => [Math.floor(random() * 255), index % 32]],
    ["x y z nx ny nz", (random) => unitVector(random, 3)],
    ["x y z red green blue", (random) => [0, 1, 2].map(() => Math.floor(random() * 255))],
    ["x y z intensity column5 column6", (random, index) => [random(), index % 2, -1]],
    [`x y z${" descriptor".repeat(32)}`, (random) => unitVector(random, 32)],
  ];

  it.each(layouts)("recognises %s, although other widths divide the size too", async (names, extra) => {
    for (const count of [60, 4200]) {
      const sample = await sampleFloats(fileOf("a.bin", packRows("f4", streetRows(count, extra))));
      expect(guessFloatColumns(sample, guessFloatWidth(sample)).join(" ")).toBe(names);
    }
  });

  it("does not double the width of a handful of points", async () => {
    const rows = [0, 1, 0, 0, -1, 0, 0, 2].map((x, at) => [x, at % 3 === 2 ? 1 : 0, at % 2, 100 + 5 * at]);
    expect(guessFloatWidth(await sampleFloats(fileOf("a.bin", packRows("f4", rows))))).toBe(4);
  });

  it("keeps the true width of a file that is cut short to a size that fits another", async () => {
    const bytes = packRows(
      "f4",
      streetRows(1000, (random) => [random()]),
    ).subarray(0, 12 * 1001);
    expect(guessFloatWidth(await sampleFloats(fileOf("a.bin", bytes)))).toBe(4);
  });

  it("joins columns of one name and drops those named _", () => {
    const cloud = decodeFloatRows(packRows("f4", [[1, 2, 3, 4, 5, 6]]), ["x", "y", "z", "_", "v", "v"]);
    expect(plain(cloud)).toEqual({ xyz: [1, 2, 3], v: [5, 6] });
  });
});
