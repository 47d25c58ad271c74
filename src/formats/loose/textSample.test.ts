import { expect, it } from "vitest";
import type { FileRef } from "../../io/file";
import { folderOfFiles } from "../../io/folder";
import { openFiles, sweepOf } from "../../testing/recordings";
import { discover } from "../discover";
import { openRecording } from "../open";

const COUNT = 150_000;
// The last three columns pass for colours until the second half.
const ROWS = Array.from({ length: COUNT }, (_, at) => {
  const counts = [at % 251, at % 7, at < COUNT / 2 ? at % 13 : 4000];
  return `${(at % 997) + 0.125} ${(at % 991) + 0.375} ${(at % 89) + 0.625} ${counts.join(" ")}`;
});
const TEXT = `${COUNT}\r\n${ROWS.with(5, "1 2 oops 4 5 6").join("\r\n")}\r\n`;

it.each(["utf8", "utf16le"] as const)(
  "opens a large %s table from a sample, and warns when it is decoded",
  async (encoding) => {
    const bytes = Buffer.from(TEXT, encoding);
    let readBytes = 0;
    const read = async (offset: number, length = bytes.length) => {
      readBytes += Math.min(length, bytes.length - offset);
      return bytes.subarray(offset, offset + length);
    };
    const file: FileRef = {
      path: "big.pts",
      source: { kind: "reader", reader: { size: async () => bytes.length, read } },
    };
    const recording = (await openRecording(await discover([folderOfFiles([file])]))).recording;
    expect(readBytes).toBeLessThan(bytes.length / 3);
    expect(recording.problems).toEqual([]);
    expect(recording.choices[0].value).toBe("x y z intensity column5 column6");
    expect(await sweepOf(recording, "cloud")).toMatchObject({
      count: COUNT - 1,
      warnings: [expect.stringMatching(/^big.pts: skipped 1 row .* line 7/)],
    });
  },
);

it("passes on the warnings of any frame of a series", async () => {
  const rows = "1.5 2 3\n4 5 6\n7 8 1\n";
  const recording = await openFiles({ "1.xyz": rows, "2.xyz": `${rows}9 9` });
  expect((await sweepOf(recording, "cloud", 1)).warnings).toEqual([expect.stringMatching(/^2.xyz: skipped 1 row/)]);
});
