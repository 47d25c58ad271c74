import { expect, test } from "vitest";
import { decodeText } from "../../../codecs/text/text";
import { tableVariants } from "../../../testing/textVariants";
import { parsePairs } from "./csv";

const CSV = "frame,index,u,v\n3,120,10.5,20.25\n4,7,300.75,41.5\n4,9000,1.5,2.5\n";
const PAIRS = [
  { frame: 3, index: 120, u: 10.5, v: 20.25 },
  { frame: 4, index: 7, u: 300.75, v: 41.5 },
  { frame: 4, index: 9000, u: 1.5, v: 2.5 },
];

test.each(Object.entries(tableVariants(CSV)))("pairs are read with %s", (_, content) => {
  expect(parsePairs(decodeText(Buffer.from(content)))).toEqual(PAIRS);
});

test("columns go by name, or by place without a header", () => {
  expect(parsePairs("v,u,range,index,frame\n20.25,10.5,9,120,3\n")).toEqual([PAIRS[0]]);
  expect(parsePairs("3,120,10.5,20.25\n")).toEqual([PAIRS[0]]);
});

test.each([
  ["index,u,v\n1,2,3\n", "no column frame"],
  ["frame,index,u,v\n", "no pairs"],
  ["frame,index,u,v\n1,2.5,3,4\n", "line 2: frame and index"],
  ["frame,index,u,v\n1,2,nan,4\n", "line 2: the pixel"],
])("%j is refused", (text, cause) => {
  expect(() => parsePairs(text)).toThrow(cause);
});
