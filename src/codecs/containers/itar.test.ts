import { encode } from "cbor-x";
import { describe, expect, it } from "vitest";
import { type FileRef, readFile } from "../../io/file";
import { ending, open, radar } from "../../testing/layouts/itar";
import { openItar } from "./itar";

describe("openItar", () => {
  it("finds members by the index", async () => {
    const archive = await open(radar);
    expect(JSON.parse(new TextDecoder().decode(await archive.read(".zattrs"))).sequence_id).toBe("street");
    expect(await archive.read("absent")).toBeUndefined();
  });

  it("reaches past 4 GiB, with one read of at most a MiB to open", async () => {
    const start = 5 * 2 ** 30;
    const tail = Buffer.concat([
      Buffer.from("far"),
      ending(encode({ items: ["key"], offset_datas: [BigInt(start)], sizes: [3] }), start + 3),
    ]);
    const lengths: number[] = [];
    const read = async (offset: number, length: number) => {
      lengths.push(length);
      return new Uint8Array(length).map((_, at) => tail[offset + at - start] ?? 0);
    };
    const reader = { size: async () => start + tail.length, read };
    const archive = await openItar({ path: "big.itar", source: { kind: "reader", reader } });
    expect(lengths).toEqual([1 << 20]);
    expect(new TextDecoder().decode(await readFile(archive.member("key") as FileRef))).toBe("far");
  });

  it.each([
    ["cut off", radar.subarray(0, 300_000), /incomplete: it has no index/],
    ["without its start", radar.subarray(300_000), /incomplete: it is shorter than its index says/],
    ["empty", new Uint8Array(0), /empty/],
    ["an LFS pointer", Buffer.from("version https://git-lfs.github.com/spec/v1\noid sha256:0\n"), /Git LFS pointer/],
    ["a web page", Buffer.from("<!DOCTYPE html><title>Log in</title>"), /HTML page/],
    ["pointing outside", ending(encode({ items: ["k"], offset_datas: [0], sizes: [9] }), 0), /k lies beyond/],
    ["claiming a huge list", ending(Uint8Array.of(0x9a, 5, 0, 0, 0), 0), /index is damaged/],
  ])("names the cause when the file is %s", async (_, bytes, cause) => {
    await expect(open(bytes)).rejects.toThrow(cause);
  });
});
