import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { ALL_SETTINGS } from "../features";
import { VERSION_1, VERSION_1_LINK } from "../testing/frozenLinks";
import { formatLink, type Link, parseLink } from "./link";
import { type Setting, type SettingValues, splitKey, withValue } from "./settings";

const parse = (fragment: string) => parseLink(fragment, ALL_SETTINGS);
const keyOf = (pair: string) => pair.split("=")[0];
const KEYS = ALL_SETTINGS.map(({ key }) => key);

describe("a link of version 1", () => {
  it("gives the values that it names", () => {
    expect(parse(`#${VERSION_1_LINK}`)).toEqual({
      notices: [],
      link: {
        data: ["sample/street.json"],
        sequence: "street",
        options: { masks: "default" },
        values: new Map(VERSION_1.map(([pair, value]) => [keyOf(pair), value])),
      },
    });
  });

  it("is written as it was read", () => {
    const written = formatLink(parse(VERSION_1_LINK).link, ALL_SETTINGS);
    expect(written.split("&").sort()).toEqual(VERSION_1_LINK.split("&").sort());
  });

  it("uses every setting", () => {
    expect(VERSION_1.map(([pair]) => splitKey(keyOf(pair)).key).sort()).toEqual(KEYS.toSorted());
  });

  it("may leave out its version, repeat its data and keep a plus", () => {
    const { link, notices } = parse("data=a+b.json&data=https://host/c%20d.itar?x=1%26y=2&frame=3");
    expect(notices).toEqual([]);
    expect(link.data).toEqual(["a+b.json", "https://host/c d.itar?x=1&y=2"]);
    expect(link.values).toEqual(new Map([["frame", 3]]));
  });

  it("leaves out what is at its default", () => {
    expect(formatLink(parse("frame=0&grid=1&visible@a=1&overlay.size=2.0").link, ALL_SETTINGS)).toBe("v=1");
  });
});

describe("what a link cannot mean", () => {
  it.each([
    "colour=range",
    "grid@a=0",
    "Frame=3",
    "__proto__=1",
    "frame=-1",
    "frame=1.5",
    "frame=",
    "grid=yes",
    "fps=NaN",
    "fps=Infinity",
    "overlay.mode=middle",
    "mask.tint=red",
    "view=1,2,3",
    "view=1,2,3,1,2,3",
    "span@a/b=2,1",
    "whatif@a=0,0,0",
    "point=a,1,2",
    "ruler=1,x",
    "ruler=1,2,3,4",
    "track=a",
  ])("%s is ignored with a notice, and the rest holds", (pair) => {
    const { link, notices } = parse(`${pair}&top=1`);
    expect(notices).toEqual([expect.stringContaining(`"${keyOf(pair)}"`)]);
    expect(link.values).toEqual(new Map([["top", true]]));
  });

  it("keeps the good items of a list", () => {
    const { link, notices } = parse("overlays=lidar,sonar,cuboids");
    expect(link.values.get("overlays")).toEqual(["lidar", "cuboids"]);
    expect(notices).toEqual([expect.stringContaining("partly")]);
  });

  it("says when it comes from a later version", () => {
    const { link, notices } = parse("frame=2&v=2");
    expect(notices).toEqual([expect.stringContaining("newer")]);
    expect(link.values.get("frame")).toBe(2);
  });

  it("never throws, and what it keeps can be written again", () => {
    const value = fc.stringOf(fc.constantFrom(..."019,.-e%~@=#a "));
    const pair = fc.tuple(fc.constantFrom(...KEYS), fc.constantFrom("=", "@a=", "@%=", ""), value);
    const property = fc.property(fc.array(pair), (pairs) => {
      const written = formatLink(parse(pairs.map((parts) => parts.join("")).join("&")).link, ALL_SETTINGS);
      const { link, notices } = parse(written);
      expect([formatLink(link, ALL_SETTINGS), notices]).toEqual([written, []]);
    });
    fc.assert(property, { seed: 1, numRuns: 500 });
  });
});

describe("any view", () => {
  const marks = [..."&=#%+@,~/\\?'\"<>() .\nct", "%20", "%2C", "~c", "~t", "é", "相机", "🚗", "__proto__", "set."];
  const name = fc.stringOf(fc.constantFrom(...marks), { minLength: 1, maxLength: 6 });
  // A link writes a negative zero as zero.
  const real = (min: number, max: number) => fc.double({ min, max, noNaN: true }).map((value) => value + 0);
  const reals = (length: number) => fc.array(real(-1e7, 1e7), { minLength: length, maxLength: length });
  const sweep = { sensorId: name, frame: fc.nat(), returnIndex: fc.nat(255), motionCompensation: fc.boolean() };
  const adjustment = { timeOffsetUs: fc.integer({ min: -1e8, max: 1e8 }), rotationDeg: reals(3), shiftM: reals(3) };
  const STRUCTURED: Record<string, fc.Arbitrary<unknown>> = {
    point: fc.record({ sweep: fc.record(sweep), index: fc.nat() }),
    track: fc.tuple(name, name),
    ruler: fc.constantFrom(0, 3, 6).chain(reals),
    whatif: fc.record({ ...adjustment, readoutUs: fc.option(fc.nat(1e6), { nil: undefined }) }),
    view: reals(5).map((rest) => [1e8, ...rest]),
    fit: reals(5).map((rest) => [...rest.slice(0, 3), 30.5, ...rest.slice(3)]),
    span: reals(1).map(([low]) => [low, low + 0.1]),
  };
  const frozen = new Map(VERSION_1.map(([pair, value]) => [splitKey(keyOf(pair)).key, value]));

  /** Values like the frozen one: any text where the setting takes any, and any fraction where it takes those. */
  function valuesOf({ key, codec }: Setting<unknown>) {
    const example = frozen.get(key);
    if (key in STRUCTURED) return STRUCTURED[key];
    if (typeof example === "boolean") return fc.boolean();
    if (codec.parse("any text")) return Array.isArray(example) ? fc.array(name) : name;
    return typeof example === "number" && codec.parse(`${example + 0.1}`)
      ? real(example, example + 0.1)
      : fc.constant(example);
  }

  const values = fc
    .tuple(...ALL_SETTINGS.map((setting) => fc.array(fc.tuple(valuesOf(setting), name), { maxLength: 2 })))
    .map((drawn) => {
      let all: SettingValues = new Map();
      for (const [at, setting] of ALL_SETTINGS.entries())
        for (const [value, sensor] of drawn[at])
          all = withValue(all, setting, value, setting.perSensor ? sensor : undefined);
      return all;
    });
  const links: fc.Arbitrary<Link> = fc.record(
    { data: fc.array(name), folder: name, sequence: name, options: fc.dictionary(name, name), values },
    { requiredKeys: ["data", "options", "values"] },
  );

  it("comes back from its link, which an address bar and a chat program leave whole", () => {
    const property = fc.property(links, (link) => {
      const fragment = formatLink(link, ALL_SETTINGS);
      expect(fragment).toMatch(/^[\w.~%,/:@=&-]+\w$/);
      expect(parse(new URL(`https://host/#${fragment}`).hash)).toEqual({ link, notices: [] });
    });
    fc.assert(property, { seed: 1, numRuns: 150 });
  });
});

it("docs/links.md has a row for every setting, and for no other", () => {
  const page = readFileSync(new URL("../../docs/links.md", import.meta.url), "utf8");
  const tables = page.slice(page.indexOf("## Settings"), page.indexOf("## Embedding"));
  const firstCells = [...tables.matchAll(/^\| (`.+?) \|/gm)].map(([, cell]) => cell);
  const named = firstCells.flatMap((cell) => [...cell.matchAll(/`([^`@]+@?)[^`]*`/g)].map(([, key]) => key));
  expect(named.sort()).toEqual(ALL_SETTINGS.map(({ key, perSensor }) => (perSensor ? `${key}@` : key)).sort());
});
