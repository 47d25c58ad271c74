const TAB = 9;
export const LF = 10;
export const CR = 13;
const SPACE = 32;
const QUOTE = 34;
const HASH = 35;
const PLUS = 43;
const COMMA = 44;
const MINUS = 45;
const DOT = 46;
const ZERO = 48;
const SEMICOLON = 59;
const LOWER_E = 101;
const LOWER_CASE = 32;
/** What ends the text reads as a line end. */
const END = LF;

/** What a cell was written as. The last two read as NaN. */
export const Cell = { integer: 0, decimal: 1, empty: 2, word: 3 } as const;

/** Up to 1e22 these are exact, so that numbers of up to 15 digits round as `Number` rounds them. */
const POWERS_OF_TEN = Float64Array.from({ length: 309 }, (_, exponent) => Number(`1e${exponent}`));

export interface Dialect {
  /** A comma is the decimal mark and separates nothing. */
  decimalComma?: boolean;
  /** Commas, semicolons or tabs separate the cells, so a word can hold spaces. */
  delimited?: boolean;
}

/** Reads text as lines of numbers straight from its bytes: a string per cell is too slow for millions of points. */
export class NumberLines {
  /** The cells of the current line, and what each was written as. */
  values = new Float64Array(64);
  kinds = new Uint8Array(64);
  /** How many cells it has, up to the last that is not empty; and with the empty ones after that. */
  count = 0;
  paddedCount = 0;
  /** Whether all `count` cells are numbers. */
  numeric = true;
  /** Its number, counted from 1. */
  line: number;
  private lineStart = 0;
  private at = 0;
  private readonly decimalComma: boolean;
  private readonly delimited: boolean;

  constructor(
    private readonly bytes: Uint8Array,
    dialect: Dialect = {},
    linesBefore = 0,
  ) {
    this.decimalComma = dialect.decimalComma ?? false;
    this.delimited = dialect.delimited ?? false;
    this.line = linesBefore;
  }

  get bytesLeft(): number {
    return Math.max(0, this.bytes.length - this.at);
  }

  /** The start of the current line, for messages. */
  excerpt(): string {
    const end = Math.min(this.at, this.lineStart + 60);
    return new TextDecoder()
      .decode(this.bytes.subarray(this.lineStart, end))
      .replace(/\p{Cc}/gu, " ")
      .trim();
  }

  /** Moves to the next line that is neither blank nor a `#` comment. False at the end of the text. */
  next(): boolean {
    this.count = 0;
    while (this.count === 0 && this.at < this.bytes.length) this.readLine();
    return this.count > 0;
  }

  private byte(at: number): number {
    return at < this.bytes.length ? this.bytes[at] : END;
  }

  /** U+2212, which word processors and some locales write. */
  private isLongMinus(at: number): boolean {
    return this.byte(at) === 0xe2 && this.byte(at + 1) === 0x88 && this.byte(at + 2) === 0x92;
  }

  private separates(byte: number): boolean {
    return byte === SEMICOLON || (byte === COMMA && !this.decimalComma);
  }

  private readLine(): void {
    this.line++;
    this.lineStart = this.at;
    this.numeric = true;
    let cells = 0;
    let cellIsDue = true;
    for (;;) {
      const byte = this.byte(this.at);
      if (byte === LF || byte === CR) {
        this.at += byte === CR && this.byte(this.at + 1) === LF ? 2 : 1;
        this.paddedCount = cellIsDue ? cells + 1 : cells;
        return;
      }
      if (cells + 1 >= this.values.length) this.grow();
      if (byte <= SPACE) this.at++;
      else if (byte === HASH && cells === 0) {
        while (this.byte(this.at) !== LF && this.byte(this.at) !== CR) this.at++;
      } else if (this.separates(byte)) {
        if (cellIsDue) {
          this.values[cells] = Number.NaN;
          this.kinds[cells++] = Cell.empty;
        }
        cellIsDue = true;
        this.at++;
      } else {
        this.readCell(cells, byte === QUOTE);
        if (this.kinds[cells] === Cell.word || cells > this.count) this.numeric = false;
        this.count = ++cells;
        cellIsDue = false;
      }
    }
  }

  private readCell(cell: number, quoted: boolean): void {
    const start = this.at;
    let at = quoted ? start + 1 : start;
    let byte = this.byte(at);
    if (this.isLongMinus(at)) {
      at += 2;
      byte = MINUS;
    }
    const negative = byte === MINUS;
    if (negative || byte === PLUS) byte = this.byte(++at);
    let mantissa = 0;
    let digits = 0;
    let exponent = 0;
    let kind: number = Cell.integer;
    for (; byte >= ZERO && byte < ZERO + 10; byte = this.byte(++at), digits++) mantissa = mantissa * 10 + (byte - ZERO);
    if (byte === DOT || (byte === COMMA && (quoted || this.decimalComma))) {
      kind = Cell.decimal;
      for (byte = this.byte(++at); byte >= ZERO && byte < ZERO + 10; byte = this.byte(++at), digits++) {
        if (mantissa >= 1e18) continue;
        mantissa = mantissa * 10 + (byte - ZERO);
        exponent--;
      }
    }
    if ((byte | LOWER_CASE) === LOWER_E && digits > 0) {
      kind = Cell.decimal;
      byte = this.byte(++at);
      if (this.isLongMinus(at)) {
        at += 2;
        byte = MINUS;
      }
      const sign = byte === MINUS ? -1 : 1;
      if (byte === MINUS || byte === PLUS) byte = this.byte(++at);
      let power = 0;
      for (digits = 0; byte >= ZERO && byte < ZERO + 10; byte = this.byte(++at), digits++)
        power = power * 10 + (byte - ZERO);
      exponent += sign * power;
    }
    if (quoted && byte === QUOTE) byte = this.byte(++at);
    else if (quoted) digits = 0;
    if (digits === 0 || !(byte <= SPACE || this.separates(byte))) {
      this.readWord(cell, start, quoted);
      return;
    }
    const scale = exponent >= -308 && exponent <= 308 ? POWERS_OF_TEN[Math.abs(exponent)] : Number.POSITIVE_INFINITY;
    const size = exponent < 0 ? mantissa / scale : mantissa * scale;
    this.values[cell] = negative ? -size : size;
    this.kinds[cell] = kind;
    this.at = at;
  }

  private readWord(cell: number, start: number, quoted: boolean): void {
    const first = this.byte(start);
    const letters = start + (quoted || first === MINUS || first === PLUS ? 1 : 0);
    const spells = (word: string): boolean => {
      for (let at = 0; at < word.length; at++)
        if ((this.byte(letters + at) | LOWER_CASE) !== word.charCodeAt(at)) return false;
      return (this.byte(letters + word.length) | LOWER_CASE) < 97;
    };
    const infinite = spells("inf") || spells("infinity");
    const special = infinite || spells("nan");
    let inQuotes = quoted;
    let at = start + 1;
    for (let byte = this.byte(at); byte !== LF && byte !== CR; byte = this.byte(++at)) {
      if (byte === QUOTE && quoted) inQuotes = !inQuotes;
      const gap = byte === TAB || (byte === SPACE && (special || !this.delimited));
      if (!inQuotes && (gap || this.separates(byte))) break;
    }
    this.values[cell] = infinite ? (first === MINUS ? -1 : 1) * Number.POSITIVE_INFINITY : Number.NaN;
    this.kinds[cell] = special ? Cell.decimal : Cell.word;
    this.at = at;
  }

  private grow(): void {
    const { values, kinds } = this;
    this.values = new Float64Array(values.length * 2);
    this.kinds = new Uint8Array(values.length * 2);
    this.values.set(values);
    this.kinds.set(kinds);
  }
}

/**
 * How a table of numbers is written, by the vote of its first lines. Commas are decimal marks where something else
 * separates the cells and every comma stands alone inside a number.
 */
export function sniffDialect(bytes: Uint8Array): Dialect {
  const lines = new TextDecoder()
    .decode(bytes.subarray(0, 16_384))
    .replaceAll("\u2212", "-")
    .split(/[\r\n]+/);
  const rows = lines.filter((line) => /^\s*"?[+-]?[.,]?\d/.test(line)).map((line) => line.slice(0, 1000));
  const votes = { decimal: 0, separating: 0, delimited: 0 };
  for (const row of rows) {
    const cells = row.match(/[^\s;]+/g) ?? [];
    const withComma = cells.filter((cell) => /,[^,]/.test(cell) || (cell.endsWith(",") && cell !== cells.at(-1)));
    const decimal = cells.length > 1 && withComma.every((cell) => /^"?[+-]?\d*,\d+(e[+-]?\d+)?"?,*$/i.test(cell));
    if (withComma.length > 0) votes[decimal ? "decimal" : "separating"]++;
    if (/[;\t]\S/.test(row) || (withComma.length > 0 && !decimal)) votes.delimited++;
  }
  return { decimalComma: votes.decimal > votes.separating, delimited: votes.delimited * 2 > rows.length };
}
