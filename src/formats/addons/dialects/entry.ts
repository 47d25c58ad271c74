import { isNumber } from "../../../codecs/text/table";

const MOST_LEVELS = 6;

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function cellsOf(value: unknown, depth = 0): unknown[] {
  if (Array.isArray(value) && depth < MOST_LEVELS) return value.flatMap((item) => cellsOf(item, depth + 1));
  return typeof value === "string" ? (value.match(/[^\s,;[\]]+/g) ?? []) : [value];
}

/** A value in a parsed document that knows its place, for errors. Keys are found in any letter case. */
export class Entry {
  constructor(
    readonly value: unknown,
    readonly place = "",
    readonly key = "",
  ) {}

  get children(): Entry[] {
    const { value, place } = this;
    if (!isRecord(value) && !Array.isArray(value)) return [];
    return Object.entries(value).map(([key, member]) => new Entry(member, place ? `${place}.${key}` : key, key));
  }

  /** The member under the first of the keys that is there. */
  get(...keys: string[]): Entry | undefined {
    if (!isRecord(this.value)) return undefined;
    const members = this.children.filter(({ value }) => value !== null && value !== undefined);
    for (const key of keys) {
      const member = members.find((child) => child.key.toLowerCase() === key.toLowerCase());
      // Messages spell a key as its tool does, whatever the parser made of it.
      if (member) return new Entry(member.value, this.place ? `${this.place}.${key}` : key, key);
    }
    return undefined;
  }

  need(...keys: string[]): Entry {
    const member = this.get(...keys);
    if (!member) throw new Error(`${this.place ? `${this.place}.` : ""}${keys[0]} is missing`);
    return member;
  }

  /** This entry and those below it that have one of the keys, the shallowest first. */
  holders(...keys: string[]): Entry[] {
    const found: Entry[] = [];
    let level: Entry[] = [this];
    for (let depth = 0; depth < MOST_LEVELS && level.length > 0; depth++) {
      for (const entry of level) if (entry.get(...keys)) found.push(entry);
      level = level.flatMap((entry) => entry.children.filter(({ value }) => isRecord(value)));
    }
    return found;
  }

  /** The member with one of the keys, at any depth. */
  find(...keys: string[]): Entry | undefined {
    return this.holders(...keys)[0]?.get(...keys);
  }

  get text(): string | undefined {
    return typeof this.value === "string" || typeof this.value === "number" ? String(this.value).trim() : undefined;
  }

  /** From a list, nested rows, text or a matrix with `data`. With `counts`, there must be one of those many. */
  numbers(...counts: number[]): number[] {
    const cells = cellsOf((this.get("data") ?? this).value);
    const numbers = cells.map((cell) => {
      const text = typeof cell === "string" ? cell.replace("\u2212", "-") : "";
      const number = typeof cell === "number" ? cell : isNumber(text) ? Number(text) : Number.NaN;
      if (Number.isFinite(number)) return number;
      const shown = typeof cell === "object" ? "something else" : `"${String(cell).slice(0, 40)}"`;
      return this.fail(`should hold finite numbers, but has ${shown}`);
    });
    if (counts.length > 0 && !counts.includes(numbers.length))
      this.fail(`has ${numbers.length} numbers, not ${counts.join(" or ")}`);
    return numbers;
  }

  get number(): number {
    return this.numbers(1)[0];
  }

  fail(cause: string): never {
    throw new Error(`${this.place || "the content"} ${cause}`);
  }
}
