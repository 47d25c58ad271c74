import fc from "fast-check";
import { Color, SRGBColorSpace } from "three";
import { PCDLoader } from "three/examples/jsm/loaders/PCDLoader.js";
import { PLYLoader } from "three/examples/jsm/loaders/PLYLoader.js";
import { describe, expect, it } from "vitest";
import { exactJson } from "./exactJson";
import { csvText, fileNamePart } from "./names";
import type { CloudFormat } from "./request";
import { type Column, column, components, conform, joinSchemas, type Table } from "./table";
import { TABLE_WRITERS } from "./tableWriters";

const RUNS = { seed: 8, numRuns: 200 };
const anyName = fc.oneof(
  fc.fullUnicodeString(),
  fc.stringOf(fc.constantFrom("x", "_", " ", "\n", "\r", ",", ";", '"', "=", "end_header", "DATA ascii", "../")),
);

function write(format: CloudFormat, table: Table) {
  const writer = TABLE_WRITERS[format];
  return new Uint8Array(Buffer.concat([Buffer.from(writer.header(table)), ...writer.body(table)])).buffer;
}

const csvOf = (table: Table) => new TextDecoder().decode(write("csv", table));

function cloud(positions: number[], ...others: Column[]): Table {
  const columns = [...components(["x", "y", "z"], Float64Array.from(positions)), ...others];
  return { rows: positions.length / 3, columns };
}

const MAP_POSITIONS = [552299.0632212345, 4183419.745141234, 30.99987, -1e-7, 0.1, 2];
const RICH = cloud(
  MAP_POSITIONS,
  column("intensity", Float32Array.of(0.25, 200)),
  column("rgb", Uint8Array.of(255, 128, 0, 1, 2, 3), 3, "colour"),
  column("normal", Float64Array.of(0, 0, 1, -1, 0, 0), 3, "vector"),
  column("label", Int16Array.of(-3, 300)),
);

describe("an exported cloud", () => {
  it("is CSV with every digit", () => {
    expect(csvOf(RICH)).toBe(
      "x,y,z,intensity,red,green,blue,normal_x,normal_y,normal_z,label\n" +
        "552299.0632212345,4183419.745141234,30.99987,0.25,255,128,0,0,0,1,-3\n" +
        "-1e-7,0.1,2,200,1,2,3,-1,0,0,300\n",
    );
  });

  it("gives three.js's PLY reader the same values", () => {
    const loader = new PLYLoader();
    loader.setCustomPropertyNameMapping({
      intensity: ["intensity"],
      label: ["label"],
      bytes: ["red", "green", "blue"],
    });
    const { attributes } = loader.parse(write("ply", RICH));
    expect([...attributes.position.array]).toEqual(MAP_POSITIONS);
    expect([...attributes.intensity.array]).toEqual([0.25, 200]);
    expect([...attributes.normal.array]).toEqual([0, 0, 1, -1, 0, 0]);
    expect([...attributes.label.array]).toEqual([-3, 300]);
    expect([...attributes.bytes.array]).toEqual([255, 128, 0, 1, 2, 3]);
  });

  it("gives three.js's PCD reader the same values", () => {
    const file = write("pcd", RICH);
    const { attributes } = new PCDLoader().parse(file).geometry;
    expect([...attributes.position.array]).toEqual(MAP_POSITIONS.map(Math.fround));
    expect([...attributes.intensity.array]).toEqual([0.25, 200]);
    expect([...attributes.normal.array]).toEqual([0, 0, 1, -1, 0, 0]);
    expect([...attributes.label.array]).toEqual([-3, 300]);
    const colours = [0, 1].map((at) => new Color().fromBufferAttribute(attributes.color, at).getHex(SRGBColorSpace));
    expect(colours).toEqual([0xff8000, 0x010203]);
    // That reader narrows to float32, so the digits are read from the bytes.
    const body = Buffer.from(file).indexOf("DATA binary\n") + 12;
    expect([...new Float64Array(file.slice(body, body + 24))]).toEqual(MAP_POSITIONS.slice(0, 3));
  });

  it("keeps its rows in order across chunks", () => {
    const positions = Array.from({ length: 3 * 70_000 }, (_, at) => at);
    const read = new PLYLoader().parse(write("ply", cloud(positions))).attributes.position.array;
    expect(Buffer.from(read.buffer).equals(Buffer.from(Float64Array.from(positions).buffer))).toBe(true);
    expect(csvOf(cloud(positions)).split("\n").slice(1, -1).join(",")).toBe(positions.join(","));
  });

  it("loads whatever its fields are called", () => {
    const property = fc.property(anyName, anyName, (first, second) => {
      const table = cloud([1, 2, 3], column(first, Uint8Array.of(7)), column(second, Float32Array.of(8, 9), 2));
      expect([...new PLYLoader().parse(write("ply", table)).attributes.position.array]).toEqual([1, 2, 3]);
      expect([...new PCDLoader().parse(write("pcd", table)).geometry.attributes.position.array]).toEqual([1, 2, 3]);
      const [header, ...rest] = csvOf(table).split(/[\r\n]/);
      expect(header).toMatch(/^x,y,z(,(\w+|"([^"]|"")*")){3}$/);
      expect(rest).toEqual(["1,2,3,7,8,9", ""]);
    });
    fc.assert(property, RUNS);
  });

  it("has the fields of all its frames, none of them rounded", () => {
    const first = cloud([1, 2, 3], column("label", Uint8Array.of(7)), column("ring", Uint8Array.of(4)));
    const second = cloud([4, 5, 6], column("label", Float32Array.of(-0.5)), column("speed", Int8Array.of(2)));
    const schema = [cloud([]), first, cloud([]), second].reduce(joinSchemas);
    expect(schema.rows).toBe(2);
    expect(csvOf(conform(first, schema))).toBe("x,y,z,label,ring,speed\n1,2,3,7,4,NaN\n");
    expect(csvOf(conform(second, schema))).toBe("x,y,z,label,ring,speed\n4,5,6,-0.5,NaN,2\n");
  });
});

describe("a name from a dataset", () => {
  it.each([
    ["intensity", "intensity"],
    ["=1+1", `"'=1+1"`],
    ["+a", `"'+a"`],
    ["-a", `"'-a"`],
    ["\t@SUM(A1)", `"' @SUM(A1)"`],
    ['a,"b"', '"a,""b"""'],
    ["a;=1", `"a;'=1"`],
  ])("%j stays text in CSV", (name, cell) => expect(csvText(name)).toBe(cell));

  it("gives a plain file name", () => {
    expect(fileNamePart("../driver's <b>caméra")).toBe("driver_s_b_caméra");
    const property = fc.property(anyName, (name) => !/^-|[\p{Cc}\p{Cf}./\\:*?"<>| ]/u.test(fileNamePart(name)));
    fc.assert(property, RUNS);
  });

  it("survives in JSON, beside integers beyond 2^53", () => {
    expect(exactJson({ at: 2n ** 60n + 1n, absent: undefined })).toBe('{"at": 1152921504606846977}');
    const property = fc.property(anyName, (name) => {
      const value = [{ [name]: [name, [1.5, true], []] }];
      expect(JSON.parse(exactJson(value))).toEqual(value);
    });
    fc.assert(property, RUNS);
  });
});
