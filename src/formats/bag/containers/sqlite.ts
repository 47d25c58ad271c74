// Just enough of SQLite's file format to walk a table. Unlike a query, a walk reads a large value's start alone.

import { checkLength } from "../../../codecs/clouds/records";
import { joinBytes } from "../../../io/bytes";
import { messageOf } from "../../../io/errors";
import { type FileRef, fileSize } from "../../../io/file";
import { rethrowUnlessDamage } from "../../../io/passing";
import type { Pages, Place, Scan } from "./container";
import { Cursor } from "./cursor";
import { readChain, readExactly } from "./places";

const [INTERIOR, LEAF] = [5, 13];
const FILE_HEADER_BYTES = 100;
const INTEGER_BYTES = [0, 1, 2, 3, 4, 6, 8, 8, 0, 0, 0, 0];
const PAGES_AT_ONCE = 32;

type Chained = Extract<Place, { pages: unknown }>;

function varint(cursor: Cursor): number {
  let value = 0;
  for (let count = 0; count < 8; count++) {
    const byte = cursor.u8();
    value = value * 128 + (byte & 127);
    if (byte < 128) return value;
  }
  return value * 256 + cursor.u8();
}

const lengthOf = (type: number): number => INTEGER_BYTES[type] ?? Math.floor((type - 12) / 2);

export class Row {
  private readonly columns: { type: number; offset: number }[] = [];

  constructor(
    readonly id: number,
    /** The start of the record, or after `complete` all of it. */
    private bytes: Uint8Array,
    private readonly place: Chained,
  ) {
    const cursor = new Cursor(bytes);
    const headerEnd = varint(cursor);
    let offset = headerEnd;
    while (cursor.at < headerEnd) {
      const type = varint(cursor);
      this.columns.push({ type, offset });
      offset += lengthOf(type);
    }
    if (offset !== place.length) throw new Error("a row's length is wrong");
  }

  /** Reads on until the record's first `length` bytes are there. */
  async complete(signal?: AbortSignal, length = this.place.length): Promise<this> {
    const { localLength } = this.place;
    const wanted = Math.min(length, this.place.length);
    if (wanted > this.bytes.length)
      this.bytes = joinBytes([
        this.bytes.subarray(0, localLength),
        ...(await readChain(this.place, wanted - localLength, signal)),
      ]);
    return this;
  }

  /** As much of a column's value as has been read. */
  blob(column: number): Uint8Array {
    const { type, offset } = this.columns[column] ?? { type: 0, offset: 0 };
    return this.bytes.subarray(offset, offset + lengthOf(type));
  }

  text(column: number): string {
    return new TextDecoder().decode(this.blob(column));
  }

  integer(column: number): bigint {
    if (this.columns[column]?.type === 9) return 1n;
    const bytes = this.blob(column);
    const unsigned = bytes.reduce((sum, byte) => (sum << 8n) | BigInt(byte), 0n);
    return BigInt.asIntN(8 * bytes.length, unsigned);
  }

  /** Where a value lies that begins in the row's own page. */
  placeOf(column: number): { place: Place; offset: number } {
    const { type, offset } = this.columns[column] ?? { type: 0, offset: Number.POSITIVE_INFINITY };
    if (offset > this.place.localLength) throw new Error("a row has other columns than a bag's");
    const length = lengthOf(type);
    const localLength = Math.min(length, this.place.localLength - offset);
    return { place: { ...this.place, offset: this.place.offset + offset, localLength, length }, offset };
  }
}

export interface Table {
  rootPage: number;
  columns: string[];
}

export class Database {
  private constructor(
    private readonly pages: Pages,
    private readonly size: number,
    private readonly scan: Scan,
  ) {}

  static async open(file: FileRef, scan: Scan): Promise<Database> {
    const header = new Cursor(await readExactly(file, 0, FILE_HEADER_BYTES, scan.signal), 16, false);
    const stated = header.u16();
    const pageBytes = stated === 1 ? 65536 : stated;
    if (pageBytes < 512 || pageBytes & (pageBytes - 1)) throw new Error("its SQLite header is damaged");
    const pages = { file, pageBytes, usableBytes: pageBytes - header.bytes[20] };
    return new Database(pages, await fileSize(file, scan.signal), scan);
  }

  async tables(): Promise<Map<string, Table>> {
    const tables = new Map<string, Table>();
    await this.walk(1, async (row) => {
      await row.complete(this.scan.signal);
      const sql = row.text(4);
      const columns = sql.slice(sql.indexOf("(") + 1).split(",");
      const table = {
        rootPage: Number(row.integer(3)),
        columns: columns.map((column) => /\w+/.exec(column)?.[0] ?? ""),
      };
      if (row.text(0) === "table") tables.set(row.text(1), table);
    });
    return tables;
  }

  /** Visits a table's rows in order. A damaged page costs only the rows below it. */
  async walk(
    rootPage: number,
    visit: (row: Row) => Promise<void>,
    progress?: (done: number) => Promise<void>,
  ): Promise<void> {
    const { file, pageBytes } = this.pages;
    const { signal } = this.scan;
    const seen = new Set<number>();
    const lost: string[] = [];
    const lose = (error: unknown): void => {
      rethrowUnlessDamage(error, signal);
      lost.push(messageOf(error));
    };
    const load = async (page: number): Promise<[number, Uint8Array]> => {
      if (page < 1 || seen.has(page)) throw new Error("its pages form a loop");
      seen.add(page);
      if (page * pageBytes > this.size) throw new Error("the file is cut short");
      return [page, await readExactly(file, (page - 1) * pageBytes, pageBytes, signal)];
    };
    const enter = async (page: number, bytes: Uint8Array): Promise<void> => {
      const { kind, cells, lastChild } = this.layoutOf(page, bytes);
      if (kind === INTERIOR) return descend([...cells.map((at) => new Cursor(bytes, at, false).u32()), lastChild]);
      for (const at of cells) await (async () => visit(this.rowAt(page, new Cursor(bytes, at, false))))().catch(lose);
      await progress?.((page * pageBytes) / this.size);
    };
    const descend = async (pages: number[]): Promise<void> => {
      for (let first = 0; first < pages.length; first += PAGES_AT_ONCE) {
        const batch = pages.slice(first, first + PAGES_AT_ONCE);
        for (const loaded of await Promise.all(batch.map((page) => load(page).catch(lose))))
          if (loaded) await enter(...loaded).catch(lose);
      }
    };
    await descend([rootPage]);
    if (lost.length > 0)
      this.scan.damage(`${lost.length} of its pages or rows cannot be read (${lost[0]}), so messages are missing`);
  }

  private layoutOf(page: number, bytes: Uint8Array): { kind: number; cells: number[]; lastChild: number } {
    const cursor = new Cursor(bytes, page === 1 ? FILE_HEADER_BYTES : 0, false);
    const kind = cursor.u8();
    if (kind !== INTERIOR && kind !== LEAF) throw new Error(`page ${page} is not part of a table`);
    cursor.skip(2);
    const count = cursor.u16();
    cursor.skip(3);
    const lastChild = kind === INTERIOR ? cursor.u32() : 0;
    return { kind, cells: Array.from({ length: count }, () => cursor.u16()), lastChild };
  }

  private rowAt(page: number, cursor: Cursor): Row {
    const { pages } = this;
    const [length, id] = [varint(cursor), varint(cursor)];
    checkLength(length, this.size, "a row");
    // How much of a record stays in its page is fixed by the file format.
    const most = pages.usableBytes - 35;
    const least = Math.floor(((pages.usableBytes - 12) * 32) / 255) - 23;
    const fitting = least + ((length - least) % (pages.usableBytes - 4));
    const localLength = length <= most ? length : fitting <= most ? fitting : least;
    const offset = (page - 1) * pages.pageBytes + cursor.at;
    const local = cursor.take(localLength);
    return new Row(id, local, { pages, offset, localLength, nextPage: length > most ? cursor.u32() : 0, length });
  }
}
