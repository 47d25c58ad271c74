import type { StoredPoints, TriangleMesh } from "../../data/points";
import { viewOf } from "../../io/bytes";
import { refuseFailedDownload } from "../../io/failedDownloads";
import { checkLimit } from "../../io/limits";
import { NumberLines, sniffDialect } from "../text/numberLines";
import { utf8Bytes } from "../text/text";
import { type Column, pointsOfColumns } from "./columns";
import { type PlyElement, type PlyHeader, type PlyProperty, parsePlyHeader } from "./plyHeader";
import { arrayOf, checkLength, readColumn, readScalar, type ScalarType, sizeOf } from "./records";

/** Gives a body's values in order, whatever its encoding. */
interface Body {
  /** Refuses an element whose rows cannot fit in what is left. */
  expect(element: PlyElement): void;
  startRow(): void;
  read(type: ScalarType): number;
  endRow(): void;
  /** All of an element's rows at once, where they have one size. */
  readTable?(element: PlyElement, wanted: boolean): Column[];
}

const leastRowBytes = ({ properties }: PlyElement): number =>
  properties.reduce((total, { type, countType }) => total + sizeOf(countType ?? type), 0);
const rowsOf = ({ count, name }: PlyElement): string => `${count} ${name} rows`;

function binaryBody(bytes: Uint8Array, bigEndian: boolean): Body {
  const view = viewOf(bytes);
  let at = 0;
  return {
    expect: (element) => checkLength(element.count * leastRowBytes(element), bytes.length - at, rowsOf(element)),
    startRow(): void {},
    endRow(): void {},
    read(type): number {
      const start = at;
      at += sizeOf(type);
      if (at > bytes.length) throw new Error("it is cut short or damaged: its data ends inside a row");
      return readScalar(view, start, type, !bigEndian);
    },
    readTable(element, wanted): Column[] {
      const layout = { count: element.count, stride: leastRowBytes(element), bigEndian };
      let offset = at;
      at += layout.count * layout.stride;
      return (wanted ? element.properties : []).map(({ name, type }) => {
        const values = readColumn(bytes, layout, offset, type);
        offset += sizeOf(type);
        return { name, width: 1, values };
      });
    },
  };
}

function textBody({ body, lineCount }: PlyHeader): Body {
  const lines = new NumberLines(body, sniffDialect(body), lineCount);
  const misfit = (): Error =>
    new Error(`line ${lines.line} does not hold what the header declares: "${lines.excerpt()}"`);
  let cell = 0;
  let rowStart = 0;
  let rowLines = 0;
  /** A row may go on over several lines, but over no more than the element's first. One that does lacks values. */
  let mostLines = 0;
  const nextLine = (): void => {
    if (!lines.next()) throw new Error(`it is cut short: it ends at line ${lines.line}`);
    if (!lines.numeric) throw misfit();
    cell = 0;
  };
  return {
    expect(element): void {
      checkLength(element.count * element.properties.length * 2 - 1, lines.bytesLeft, rowsOf(element));
      mostLines = Number.POSITIVE_INFINITY;
    },
    startRow(): void {
      nextLine();
      rowStart = lines.line;
      rowLines = 1;
    },
    read(): number {
      if (cell >= lines.count) {
        if (++rowLines > mostLines) throw misfit();
        nextLine();
      }
      return lines.values[cell++];
    },
    endRow(): void {
      if (cell < lines.count && rowLines === 1) throw misfit();
      if (cell < lines.count)
        throw new Error(`line ${rowStart} does not hold what the header declares, even with the next`);
      if (mostLines === Number.POSITIVE_INFINITY) mostLines = rowLines;
    },
  };
}

/** Collects triangles from polygons, which it fans out, and from strips. */
class Triangles {
  private indices = new Uint32Array(3 * 1024);
  private length = 0;

  constructor(private readonly vertexCount: number) {}

  readList(body: Body, type: ScalarType, count: number, isStrip: boolean): void {
    for (let item = 0, seen = 0, a = 0, b = 0; item < count; item++, seen++) {
      const c = body.read(type);
      if (isStrip && c === -1) seen = -1;
      else if (!(c >= 0 && c < this.vertexCount))
        throw new Error(`a face uses vertex ${c}, but there are ${this.vertexCount}`);
      else if (seen >= 2 && isStrip && seen % 2 === 1) this.add(b, a, c);
      else if (seen >= 2) this.add(a, b, c);
      if (isStrip || seen === 1) a = b;
      b = c;
    }
  }

  finish(): Uint32Array {
    return this.indices.slice(0, this.length);
  }

  private add(a: number, b: number, c: number): void {
    if (this.length === this.indices.length) {
      const larger = new Uint32Array(this.length * 2);
      larger.set(this.indices);
      this.indices = larger;
    }
    this.indices[this.length++] = a;
    this.indices[this.length++] = b;
    this.indices[this.length++] = c;
  }
}

function listsCorners(element: PlyElement, { name, countType }: PlyProperty): boolean {
  return ["face", "tristrips"].includes(element.name) && countType !== undefined && /^vertex_ind(ex|ices)$/i.test(name);
}

function readElement(body: Body, element: PlyElement, wanted: boolean, triangles?: Triangles): Column[] {
  const { count, properties } = element;
  body.expect(element);
  if (body.readTable && properties.every((property) => !property.countType)) return body.readTable(element, wanted);
  // Text can hold more digits than its declared type, such as map coordinates under `float`.
  const arrays = properties.map(({ type, countType }) =>
    wanted && !countType ? arrayOf(type === "f4" && !body.readTable ? "f8" : type, count) : undefined,
  );
  const corners = properties.findIndex((property) => listsCorners(element, property));
  for (let row = 0; row < count; row++) {
    body.startRow();
    for (let at = 0; at < properties.length; at++) {
      const { type, countType } = properties[at];
      const value = body.read(countType ?? type);
      const values = arrays[at];
      if (values) values[row] = value;
      else if (triangles && at === corners) triangles.readList(body, type, value, element.name === "tristrips");
      else if (countType) for (let item = 0; item < value; item++) body.read(type);
    }
    body.endRow();
  }
  return arrays.flatMap((values, at) => (values ? { name: properties[at].name, width: 1, values } : []));
}

function readPly(bytes: Uint8Array, withFaces: boolean): { points: StoredPoints; indices: Uint32Array } {
  refuseFailedDownload(bytes);
  const header = parsePlyHeader(utf8Bytes(bytes));
  const vertices = header.elements.find((element) => element.name === "vertex");
  if (!vertices) throw new Error("it has no vertex element, so it holds no points");
  checkLimit("pointsPerFrame", vertices.count);
  const body =
    header.encoding === "ascii" ? textBody(header) : binaryBody(header.body, header.encoding === "binary_big_endian");
  const triangles = new Triangles(vertices.count);
  let columns: Column[] = [];
  for (const element of header.elements) {
    const read = readElement(body, element, element === vertices, withFaces ? triangles : undefined);
    if (element !== vertices) continue;
    columns = read;
    if (!withFaces) break;
  }
  return { points: pointsOfColumns(columns), indices: triangles.finish() };
}

/** A PLY file's vertices, with their properties. */
export function decodePly(bytes: Uint8Array): StoredPoints {
  return readPly(bytes, false).points;
}

export function decodePlyMesh(bytes: Uint8Array): TriangleMesh {
  const { points, indices } = readPly(bytes, true);
  const colours = points.fields.find((field) => field.kind === "rgb")?.values as Uint8Array | undefined;
  return { positions: points.positions, indices, colours };
}
