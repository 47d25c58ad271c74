import { spawnSync } from "node:child_process";
import { describe, expect, it } from "vitest";
import { unpack } from "./unpack";

/** Runs, repeats from far back and noise, over several blocks of every compressor. */
const DATA = new Uint8Array(700_001);
for (let at = 0, state = 1; at < DATA.length; at++) {
  state = Math.imul(state, 1664525) + 1013904223;
  DATA[at] = at % 9000 < 700 ? 7 : at > 50_000 && at % 3000 < 1500 && at < 500_000 ? DATA[at - 40_000] : state >>> 24;
}

describe.each([
  ["lz4", "lz4", "-B4"],
  ["lz4", "lz4", "-B4 -BD -BX"],
  ["lz4", "lz4", "-B7"],
  ["bz2", "bzip2", "-1"],
  ["zstd", "zstd", "-3"],
])("%s as `%s %s` writes it", (compression, program, flags) => {
  const { stdout: packed, error } = spawnSync(program, ["-c", ...flags.split(" ")], { input: DATA });
  const test = it.skipIf(error);
  const isStartOfData = (bytes) => Buffer.compare(bytes, DATA.subarray(0, bytes.length)) === 0;

  test("is unpacked, with or without its size", async () => {
    for (const size of [DATA.length, undefined]) {
      const bytes = await unpack(packed, { compression, size });
      expect([bytes.length, isStartOfData(bytes)]).toEqual([DATA.length, true]);
    }
  });

  test("is refused with a wrong size or a changed bit", async () => {
    for (const size of [DATA.length - 1, DATA.length + 1, 1.9e9, 1e15])
      await expect(unpack(packed, { compression, size })).rejects.toThrow();
    const changed = Uint8Array.from(packed, (byte, at) => byte ^ Number(at === 200_000));
    for (const size of [DATA.length, undefined])
      await expect(unpack(changed, { compression, size })).rejects.toThrow(/corrupt/);
  });

  test("gives its whole blocks when it is cut", async () => {
    const bytes = await unpack(packed.subarray(0, packed.length >> 1), { compression, size: DATA.length, cut: true });
    expect([bytes.length > 100_000 || flags === "-B7", isStartOfData(bytes)]).toEqual([true, true]);
  });
});
