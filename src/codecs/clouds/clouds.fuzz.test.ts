import { readFileSync } from "node:fs";
import * as v from "valibot";
import { describe, expect, it } from "vitest";
import type { StoredPoints } from "../../data/points";
import { blobFile } from "../../io/file";
import { asciiPcd, joinBytes, lasFile, npyFile, packRows, pcdHeader, streetRows } from "../../testing/cloudFiles";
import { FUZZ_OPTIONS, fuzz } from "../../testing/fuzz";
import { dataPath, lacksData } from "../../testing/referenceData";
import { checked } from "../text/json";
import { numbersOf, parseTable } from "../text/table";
import { decodeText, parseJson } from "../text/text";
import { decodeFloatRows } from "./floatRows";
import { guessFloatColumns, guessFloatWidth, sampleFloats } from "./floatWidth";
import { decodeLas } from "./las";
import { decodeNpyCloud } from "./npyCloud";
import { decodePcd } from "./pcd";
import { decodePlyMesh } from "./ply";
import { decodeTextCloud } from "./textCloud";

const rows = streetRows(12);
const floats = packRows("f4", rows);

function isConsistent({ positions, fields }: StoredPoints) {
  expect(positions.length % 3).toBe(0);
  for (const field of fields) expect(field.values.length).toBe((positions.length / 3) * field.width);
}

describe("fuzzing", FUZZ_OPTIONS, () => {
  it("PCD", () => {
    const counted = pcdHeader("x y z _ rgb", "f4 f4 f4 u1 f4", 1, "ascii").replace("WIDTH", "COUNT 1 1 1 2 1\nWIDTH");
    const packed = joinBytes(
      pcdHeader("x y z", "u1 u1 u1", 4, "binary_compressed"),
      packRows("u4", [[6, 12]]),
      [1, 5, 6, 0xe0, 1, 1],
    );
    const binary = joinBytes(pcdHeader("x y z", "f4 f4 f4", 12, "binary"), floats);
    return fuzz([asciiPcd(rows), `${counted}1 2 3 0 0 4.2e6\n`, binary, packed], decodePcd, isConsistent);
  });

  it("PLY", () => {
    const header = (format: string) =>
      `ply\nformat ${format} 1.0\nelement face 1\nproperty list int int vertex_index\nelement vertex 12\nproperty float x\nproperty float y\nproperty float z\nend_header\n`;
    const text = `${header("ascii")}4 0 1 2 3\n${rows.map((row) => row.join(" ")).join("\n")}`;
    const binary = joinBytes(header("binary_little_endian"), packRows("i4", [[3, 0, 1, 2]]), floats);
    return fuzz([text, binary], decodePlyMesh, ({ positions, indices }) => {
      expect(indices.every((index) => index < positions.length / 3)).toBe(true);
    });
  });

  it("NPY", () => {
    const structured = npyFile(
      "[('x', '<f4'), ('y', '<f4'), ('z', '<f4'), ('t', '<i8', (3,))]",
      "(2, 2)",
      floats,
      true,
    );
    return fuzz(
      [npyFile("'<f4'", "(12, 3)", floats), npyFile("'<f4'", "(4, 9)", floats, true), structured],
      decodeNpyCloud,
      isConsistent,
    );
  });

  it("LAS", () => fuzz([lasFile([[1, 2, 3, 4, 5, 6, 7, 8]])], decodeLas, isConsistent));

  it.skipIf(lacksData("real", "las"))("LAZ, COPC and extra bytes", () => {
    const paths = [
      "laz-v12-pf3/simple.laz",
      "laz-v14-pf6/1_4_w_evlr.laz",
      "laz-copc-pf7/simple.copc.laz",
      "v14-pf3-extra-bytes/extrabytes.las",
    ];
    return fuzz(
      paths.map((path) => readFileSync(dataPath("real", "las", path))),
      decodeLas,
      isConsistent,
    );
  });

  it("text clouds", () => {
    const seeds = [
      'Title\n"x";"y";"z";kind\n1,5;2;3;"a b"\n4;5e1;6;c\n',
      "2\n1 2 3 -4 5 6 7\n1 2 3 -4 5 6 7\n",
      ",0,1,2\n0,1,2,nan\n1,4,5,6\n",
    ];
    return fuzz([...seeds, Buffer.from(`\ufeff${seeds[1]}`, "utf16le")], decodeTextCloud, isConsistent);
  });

  it("headerless float32", () => {
    const decode = async (bytes: Uint8Array) => {
      const sample = await sampleFloats(blobFile("a.bin", new Blob([bytes as BlobPart])));
      return decodeFloatRows(bytes, guessFloatColumns(sample, guessFloatWidth(sample)));
    };
    return fuzz(
      [
        floats,
        packRows(
          "f4",
          streetRows(40, (random) => [random()]),
        ),
      ],
      decode,
      isConsistent,
    );
  });

  it("tables", () => {
    const seeds = ['# a\tb\n1,5\t2\n"3"\t4\n', "title\na,b\n1,2\n3,4\n"];
    return fuzz(seeds, (bytes) => parseTable(decodeText(bytes)).rows.map((row) => numbersOf(row)));
  });

  it("JSON", () => {
    const schema = v.object({
      a: v.array(v.nullable(v.number())),
      b: v.record(v.string(), v.union([v.string(), v.object({ c: v.number() })])),
    });
    return fuzz(['{"A": [1, NaN,], /* note */ "b": {"k": "x\\"y", "l": {"C": 1}}}'], (bytes) =>
      checked(schema, parseJson(decodeText(bytes))),
    );
  });
});
