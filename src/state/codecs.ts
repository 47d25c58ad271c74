/** How a setting's value is written in a link. */
export interface Codec<T> {
  /** Undefined for text that is not a valid value. */
  parse(text: string): T | undefined;
  format(value: T): string;
}

export const flag: Codec<boolean> = {
  parse: (text) => (text === "1" ? true : text === "0" ? false : undefined),
  format: (value) => (value ? "1" : "0"),
};

export const text: Codec<string> = { parse: (value) => value, format: (value) => value };

export function number(min = -Number.MAX_VALUE, max = Number.MAX_VALUE): Codec<number> {
  return {
    parse: (written) =>
      written.trim() !== "" && Number(written) >= min && Number(written) <= max ? Number(written) : undefined,
    format: String,
  };
}

export function integer(min = 0, max = Number.MAX_SAFE_INTEGER): Codec<number> {
  return {
    parse: (written) => (/^-?\d+$/.test(written) ? number(min, max).parse(written) : undefined),
    format: String,
  };
}

export function oneOf<const T extends string>(...values: readonly T[]): Codec<T> {
  return { parse: (written) => values.find((value) => value === written), format: (value) => value };
}

/** Separated by commas; a comma inside an item is written `~c`, and a tilde `~t`. Of any length, unless `lengths` says. */
export function listOf<T>(item: Codec<T>, lengths?: number[]): Codec<T[]> {
  return {
    parse(written): T[] | undefined {
      const parts = written === "" ? [] : written.split(",");
      if (lengths && !lengths.includes(parts.length)) return undefined;
      const items = parts.map((part) => item.parse(part.replaceAll("~c", ",").replaceAll("~t", "~")));
      return items.every((value) => value !== undefined) ? items : undefined;
    },
    format: (values) => values.map((value) => item.format(value).replaceAll("~", "~t").replaceAll(",", "~c")).join(","),
  };
}

/** A fixed number of numbers. */
export function numbers<T extends number[]>(
  length: T["length"],
  isValid: (values: T) => boolean = () => true,
): Codec<T> {
  const list = listOf(number(), [length]);
  return {
    parse(written): T | undefined {
      const values = list.parse(written) as T | undefined;
      return values && isValid(values) ? values : undefined;
    },
    format: list.format,
  };
}
