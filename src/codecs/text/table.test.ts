import { describe, expect, it } from "vitest";
import { tableVariants } from "../../testing/textVariants";
import { numbersOf, parseRows, parseTable, splitCells, toNumber } from "./table";
import { decodeText } from "./text";

describe("parseTable", () => {
  const csv = "frame,x,y,note\n0,1.5,-2.25,7\n1,3e-2,400.125,8.5\n";

  it.each(Object.entries({ plain: csv, ...tableVariants(csv) }))("reads a table with %s", (_, content) => {
    const text = decodeText(Buffer.from(content));
    const { header, rows } = parseTable(text);
    expect(header).toEqual(["frame", "x", "y", "note"]);
    expect(rows.map((row) => numbersOf(row))).toEqual([
      [0, 1.5, -2.25, 7],
      [1, 0.03, 400.125, 8.5],
    ]);
  });

  it("keeps a spreadsheet's empty cells in their columns", () => {
    expect(parseTable("a\tb\tc\n1\t\t3\n4\t5\t\n").rows.map((row) => row.cells)).toEqual([
      ["1", "", "3"],
      ["4", "5"],
    ]);
  });

  it("has no header where the data comes first, and no rows where there is only a header", () => {
    expect(parseTable("1 2\n3 4").header).toEqual([]);
    expect(parseTable("A,B\n")).toEqual({ header: ["a", "b"], rows: [] });
  });

  it("says what it found in place of data", () => {
    expect(() => parseTable("one\ntwo\nthree")).toThrow('line 1 is "one"');
  });
});

describe("splitCells", () => {
  it.each([
    ['1,"a;b","say ""hi"""', ["1", "a;b", 'say "hi"']],
    ['"front left" 1 2', ["front left", "1", "2"]],
    ["cam 1,2", ["cam 1", "2"]],
    ["1\t,2\t,3", ["1", "2", "3"]],
    ["1 2\t\t3  4", ["1", "2", "3", "4"]],
    ["front left\t1,5", ["front left", "1.5"]],
    ['"1,5","0,125","1,234"', ["1.5", "0.125", "1,234"]],
    ["\u22121.5\u00a02", ["-1.5", "2"]],
    ["1,,3,,", ["1", "", "3"]],
  ])("splits %j", (line, cells) => expect(splitCells(line)).toEqual(cells));
});

describe("toNumber", () => {
  it("reads what C and Python print", () => {
    const cells = ["+1.", ".5", "1E3", "-inf", "NaN", "-nan(ind)"];
    expect(cells.map((cell) => toNumber(cell, 1))).toEqual([1, 0.5, 1000, -Infinity, NaN, NaN]);
  });

  it.each([
    ["0x10", '"0x10" is not a number'],
    ["", "empty cell"],
    ["1.234,5", "no thousands separators"],
    [undefined, "too few values"],
  ])("refuses %j and names the line", (cell, cause) => {
    expect(() => toNumber(cell, 7)).toThrow(new RegExp(`^line 7.*${cause}`));
  });
});

it("numbers rows by their lines in the file", () => {
  expect(parseRows("# note\n\n1 2\n , \n3 4").map((row) => row.line)).toEqual([3, 5]);
});
