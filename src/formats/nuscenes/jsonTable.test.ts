import fc from "fast-check";
import { describe, expect, it } from "vitest";
import type { FileRef } from "../../io/file";
import { numbered, RECORD, select } from "../../testing/layouts/jsonTable";
import { openContext } from "../discover";
import { JsonTable } from "./jsonTable";

describe("JsonTable", () => {
  it("agrees with JSON.parse wherever the blocks are cut", async () => {
    const awkward = fc.string({ unit: fc.constantFrom(...'{}[]",\\é𝄞 a') });
    const record = fc.record({
      token: fc.constantFrom("a", "b"),
      text: awkward,
      nested: fc.array(fc.record({ token: awkward }), { maxLength: 2 }),
    });
    const property = fc.asyncProperty(
      fc.array(record),
      fc.integer({ min: 5, max: 90 }),
      fc.nat(2),
      async (all, blockBytes, indent) => {
        const text = JSON.stringify(all, null, indent);
        const records = JSON.parse(text).filter(({ token }: { token: string }) => token === "a");
        expect(await select(text, blockBytes, new Set(["a"]))).toEqual({ records, problems: [] });
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 60 });
  });

  it("streams with progress, and later reads only the blocks that hold the wanted keys", async () => {
    const bytes = Buffer.from(JSON.stringify(numbered(5000)));
    const lengths: number[] = [];
    const read = async (offset: number, length = bytes.length) => {
      lengths.push(length);
      return bytes.subarray(offset, offset + length);
    };
    const file: FileRef = {
      path: "t.json",
      source: { kind: "reader", reader: { size: async () => bytes.length, read } },
    };
    const shares: (number | undefined)[] = [];
    const context = openContext({ progress: (_, done) => shares.push(done) }, []);
    const table = new JsonTable(file, RECORD, "token", 4096);
    expect(await table.select(context, new Set(["t7"]))).toEqual([{ token: "t7", at: 7 }]);
    expect(Math.max(...lengths)).toBe(4096);
    expect(shares.at(-1)).toBeGreaterThan(0.9);
    lengths.length = 0;
    expect(await table.select(context, new Set(["t4321"]))).toEqual([{ token: "t4321", at: 4321 }]);
    expect(lengths).toHaveLength(1);
  });

  it("keeps the records before a cut, and around damage", async () => {
    const text = JSON.stringify(numbered(3));
    expect(await select(text.slice(0, -5), 16)).toEqual({
      records: numbered(2),
      problems: [expect.stringMatching(/^t.json: the file is cut short/)],
    });
    for (const damage of [":1x", ':1,"token":5']) {
      const { records, problems } = await select(text.replace(":1", damage), 16);
      expect([records.map(({ token }) => token), problems]).toEqual([
        ["t0", "t2"],
        [expect.stringContaining("t.json: records are left out")],
      ]);
    }
  });

  it.each([
    ["", "the file is empty"],
    ["version https://git-lfs.github.com/spec/v1\n", "Git LFS pointer"],
    ["<!DOCTYPE html><html></html>", "HTML page"],
    ['{"token": "a"}', "should be a JSON list"],
  ])("names the cause for %j", async (content, cause) => {
    expect(await select(content, 1024)).toEqual({ records: [], problems: [expect.stringContaining(cause)] });
  });

  it("reads byte-order marks, UTF-16, CRLF and trailing commas", async () => {
    const text = `\ufeff${JSON.stringify(numbered(3), null, "\t")
      .replaceAll("\n", "\r\n")
      .replace(/\}\s*\]/, ",},\r\n]")}`;
    for (const content of [text, Buffer.from(text, "utf16le"), Buffer.from(text, "utf16le").swap16()]) {
      expect(await select(content, 32)).toEqual({ records: numbered(3), problems: [] });
    }
  });
});
