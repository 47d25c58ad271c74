import { csvText, distinctNames, headerComment, headerWord } from "./names";
import { bytesOf, FLOAT32 } from "./numberTypes";
import type { CloudFormat } from "./request";
import { type Column, type ColumnInfo, column, componentNames, type Table, type TableWriter } from "./table";

const ROWS_PER_CHUNK = 32_768;

function* rowSpans(rows: number): Generator<[number, number]> {
  for (let first = 0; first < rows; first += ROWS_PER_CHUNK) yield [first, Math.min(rows, first + ROWS_PER_CHUNK)];
}

/** Each number has the fewest digits that read back as the same float64. */
function* textRows({ rows, columns }: Table): Generator<Uint8Array> {
  const encoder = new TextEncoder();
  const cells: number[] = [];
  for (const [first, end] of rowSpans(rows)) {
    let text = "";
    for (let row = first; row < end; row++) {
      let cell = 0;
      for (const { values, width } of columns) {
        for (let at = row * width; at < (row + 1) * width; at++) cells[cell++] = values[at];
      }
      text += `${cells.join(",")}\n`;
    }
    yield encoder.encode(text);
  }
}

function* binaryRows({ rows, columns }: Table): Generator<Uint8Array> {
  const rowBytes = columns.reduce((sum, { width, type }) => sum + width * type.bytes, 0);
  for (const [first, end] of rowSpans(rows)) {
    const chunk = new Uint8Array((end - first) * rowBytes);
    let offset = 0;
    for (const { values, width, type } of columns) {
      const source = bytesOf(values);
      const size = width * type.bytes;
      for (let to = offset, from = first * size; to < chunk.length; to += rowBytes) {
        for (let byte = 0; byte < size; byte++) chunk[to + byte] = source[from++];
      }
      offset += size;
    }
    yield chunk;
  }
}

const csv: TableWriter = {
  header: ({ columns }) => `${distinctNames(columns.flatMap(componentNames)).map(csvText).join(",")}\n`,
  body: textRows,
};

function plyNames(info: ColumnInfo): string[] {
  return info.name === "normal" && info.kind === "vector" ? ["nx", "ny", "nz"] : componentNames(info).map(headerWord);
}

const ply: TableWriter = {
  header({ rows, columns }, comments = []): string {
    const types = columns.flatMap(({ width, type }) => new Array<string>(width).fill(type.ply));
    const properties = distinctNames(columns.flatMap(plyNames)).map((name, at) => `property ${types[at]} ${name}\n`);
    const remarks = comments.map((comment) => `comment ${headerComment(comment)}\n`).join("");
    return `ply\nformat binary_little_endian 1.0\n${remarks}element vertex ${rows}\n${properties.join("")}end_header\n`;
  },
  body: binaryRows,
};

function isPcdColour({ name, kind }: ColumnInfo): boolean {
  return name === "rgb" && kind === "colour";
}

/** PCL keeps a colour as the bytes blue, green, red and zero, in a field that it declares as a float. */
function packedColour({ values }: Column): Column {
  const packed = new Uint32Array(values.length / 3);
  for (let at = 0; at < values.length; at += 3) {
    packed[at / 3] = (values[at] << 16) | (values[at + 1] << 8) | values[at + 2];
  }
  return column("rgb", packed);
}

const pcd: TableWriter = {
  header({ rows, columns }, comments = []): string {
    const fields = columns.flatMap((info) =>
      isPcdColour(info) ? { name: "rgb", ...FLOAT32 } : componentNames(info).map((name) => ({ name, ...info.type })),
    );
    return [
      "# .PCD v0.7 - Point Cloud Data file format",
      ...comments.map((comment) => `# ${headerComment(comment)}`),
      "VERSION 0.7",
      `FIELDS ${distinctNames(fields.map(({ name }) => headerWord(name))).join(" ")}`,
      `SIZE ${fields.map(({ bytes }) => bytes).join(" ")}`,
      `TYPE ${fields.map(({ letter }) => letter.toUpperCase()).join(" ")}`,
      `COUNT ${fields.map(() => 1).join(" ")}`,
      `WIDTH ${rows}`,
      "HEIGHT 1",
      "VIEWPOINT 0 0 0 1 0 0 0",
      `POINTS ${rows}`,
      "DATA binary\n",
    ].join("\n");
  },
  body: ({ rows, columns }) =>
    binaryRows({ rows, columns: columns.map((one) => (isPcdColour(one) ? packedColour(one) : one)) }),
};

export const TABLE_WRITERS: Record<CloudFormat, TableWriter> = { csv, ply, pcd };
