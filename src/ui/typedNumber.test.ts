import { expect, it } from "vitest";
import { breachOf, parseTyped, writeTyped } from "./typedNumber";

it("reads a whole number text, with a comma or a point", () => {
  expect(["0,5", " -.5", "−2", "+3.", "1e-3"].map(parseTyped)).toEqual([0.5, -0.5, -2, 3, 0.001]);
  for (const text of ["", "-", "5 m", "1,2,3", "1.000,5", "0x10", "1e999", "Infinity"])
    expect(parseTyped(text), text).toBeUndefined();
});

it("shows every digit that was typed", () => {
  expect([5412345.678, 123456789, 0.1 + 0.2, Math.fround(0.1)].map(writeTyped)).toEqual([
    "5412345.678",
    "123456789",
    "0.3",
    "0.1",
  ]);
});

it("says what a refused number must be", () => {
  expect(breachOf(45, { min: 0, max: 29 })).toBe("from 0 to 29");
  expect(breachOf(-1, { min: 0 })).toBe("at least 0");
  expect(breachOf(undefined, {})).toBe("a number");
  expect(breachOf(29, { min: 0, max: 29 })).toBeUndefined();
});
