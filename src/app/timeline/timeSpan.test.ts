import { expect, it } from "vitest";
import { including, panned, roundValues, zoomed } from "./timeSpan";

const span = (from: number, to: number) => ({ startUs: from * 1e6, endUs: to * 1e6 });
const whole = span(0, 100);

it("zooms about the pointer, and never leaves the recording", () => {
  expect(zoomed(whole, whole, 4, 0.2)).toEqual(span(15, 40));
  expect(zoomed(whole, span(0, 10), 0.5, 0.9)).toEqual(span(0, 20));
  expect(zoomed(whole, span(15, 40), 0.1, 0.5)).toBe(whole);
  expect(panned(whole, span(80, 90), 5)).toEqual(span(90, 100));
});

it("turns the page for a time that is out of sight", () => {
  expect(including(whole, span(10, 20), 15e6)).toEqual(span(10, 20));
  expect(including(whole, span(10, 20), 51e6)).toEqual(span(50, 60));
});

it("labels round values", () => {
  expect(roundValues(0, 3.01, 10)).toEqual({ values: [0, 0.5, 1, 1.5, 2, 2.5, 3], decimals: 1 });
  expect(roundValues(130, 710, 4)).toEqual({ values: [200, 400, 600], decimals: 0 });
  expect(roundValues(3, 3, 20, 1)).toEqual({ values: [3], decimals: 0 });
});
