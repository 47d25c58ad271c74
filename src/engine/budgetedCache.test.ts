import fc from "fast-check";
import { afterEach, expect, it, vi } from "vitest";
import { SEEDED } from "../testing/madeUp";
import { BudgetedCache } from "./budgetedCache";
import { bytesOf } from "./weight";

const UNIT = 100_000;
afterEach(() => void vi.unstubAllGlobals());

it("behaves like a list of the most recently used", () => {
  const step = fc.tuple(fc.constantFrom("set", "get", "peek", "delete"), fc.constantFrom(..."abcde"), fc.nat(7));
  const property = fc.property(fc.array(step, { maxLength: 40, size: "max" }), (steps) => {
    const cache = new BudgetedCache<Uint8Array>(6.5 * UNIT);
    let list: [string, number][] = [];
    for (const [verb, key, units] of steps) {
      const [found, others] = [true, false].map((same) => list.filter(([other]) => (other === key) === same));
      cache[verb](key, new Uint8Array(units * UNIT));
      if (verb === "get") list = [...others, ...found];
      if (verb === "delete") list = others;
      if (verb === "set") list = [...others, [key, units]];
      while (list.length > 1 && list.reduce((sum, [, size]) => sum + size, 0) > 6) list.shift();
      expect(cache.keys()).toEqual(list.map(([kept]) => kept));
    }
    cache.clear();
    expect(cache.bytes).toBe(0);
  });
  fc.assert(property, SEEDED);
});

it("weighs a shared buffer once, and whole", () => {
  const whole = new Float32Array(1000);
  expect(bytesOf({ a: [whole.subarray(0, 1)], b: { c: whole.subarray(5, 9) } }) - bytesOf({})).toBe(4000);
});

it("closes the bitmaps that it drops, and spares those still needed", () => {
  class Bitmap {
    width = 250;
    height = 100;
    close = vi.fn();
  }
  vi.stubGlobal("ImageBitmap", Bitmap);
  const cache = new BudgetedCache(2.5 * UNIT);
  const bitmaps = [0, 1, 2].map(() => new Bitmap());
  for (const [at, bitmap] of bitmaps.entries()) cache.set(`${at}`, { bitmap }, (key) => key === "0");
  expect(bitmaps.map(({ close }) => close.mock.calls.length)).toEqual([0, 1, 0]);
});
