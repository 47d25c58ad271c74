import { afterEach, expect, it, vi } from "vitest";
import { withFileBytes } from "./borrow";
import { nextTask } from "./concurrency";
import { blobFile, sliceFile } from "./file";
import { spareArray } from "./spares";

const CONTENT = Uint8Array.from({ length: 2_000_000 }, (_, at) => at % 251);
const archive = blobFile("a.tar", new Blob([CONTENT]));
const member = (start: number, length: number) => sliceFile(archive, "member", start, length);
const holds = (start: number, length: number, whileWaiting = () => {}) =>
  withFileBytes(member(start, length), undefined, async (bytes) => {
    await nextTask();
    whileWaiting();
    return Buffer.from(bytes).equals(CONTENT.subarray(start, start + length));
  });

afterEach(() => void vi.restoreAllMocks());

it("reads neighbouring members together, and keeps their memory until the last is done with it", async () => {
  const slice = vi.spyOn(Blob.prototype, "slice");
  const soil = () => void spareArray(Uint8Array, 150_000).fill(0);
  const quick = withFileBytes(member(100, 50_000), undefined, (bytes) => bytes.length);
  const results = await Promise.all([holds(90_100, 60_000, soil), quick, holds(1_500_000, 9), holds(0, 0)]);
  expect(results).toEqual([true, 50_000, true, true]);
  expect(slice.mock.calls).toEqual([
    [0, 150_100],
    [1_500_000, 1_500_009],
  ]);
});

it("reads plainly in a browser whose streams take no buffer", async () => {
  vi.spyOn(Blob.prototype, "stream").mockImplementation(() => new ReadableStream());
  expect(await holds(7, 100_000)).toBe(true);
});

it("names a file that is cut short or has gone", async () => {
  await expect(holds(1_999_990, 20)).rejects.toThrow("a.tar: the file is cut short");
  const gone = new DOMException("", "NotFoundError");
  const failing = () => new ReadableStream({ type: "bytes", pull: (controller) => controller.error(gone) });
  vi.spyOn(Blob.prototype, "stream").mockImplementation(failing);
  vi.spyOn(Blob.prototype, "arrayBuffer").mockRejectedValue(gone);
  await expect(holds(0, 20)).rejects.toThrow("a.tar: it was removed or changed");
});

it("does not use the bytes of a read that was cancelled", async () => {
  const [controller, use] = [new AbortController(), vi.fn()];
  const reading = withFileBytes(member(0, 20), controller.signal, use);
  controller.abort();
  await expect(reading).rejects.toThrow("aborted");
  expect(use).not.toHaveBeenCalled();
});
