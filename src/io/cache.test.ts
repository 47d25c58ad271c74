import { expect, it } from "vitest";
import { Cache } from "./cache";

/** A string takes a byte for each letter. */
function setUp(budgetBytes, isPinned?) {
  const freed = [];
  const cache = new Cache<string>({
    budgetBytes,
    bytesOf: (text) => text.length,
    free: (v) => freed.push(v),
    isPinned,
  });
  return { cache, freed };
}

it("drops the least recently used first, and keeps the newest and the pinned whatever their size", () => {
  const { cache, freed } = setUp(4, (key) => key === "pin");
  for (const key of ["pin", "a", "b", "c"]) cache.set(key, key[0]);
  cache.get("a");
  cache.peek("b");
  cache.set("d", "d");
  expect(freed).toEqual(["b"]);
  cache.set("huge", "12345678");
  expect([cache.keys(), cache.bytes, freed]).toEqual([["pin", "huge"], 9, ["b", "c", "a", "d"]]);
});

it("frees a value once, after its last lease", () => {
  const { cache, freed } = setUp(1);
  cache.set("a", "a");
  const [first, second] = [cache.lease("a"), cache.lease("a")];
  cache.set("b", "b");
  expect(cache.keys()).toEqual(["a", "b"]);
  cache.clear();
  first.release();
  first.release();
  expect(freed).toEqual(["b"]);
  second.release();
  expect([freed, cache.bytes]).toEqual([["b", "a"], 0]);
});

it("leases values that arrive together and do not fit together, with one read of each", async () => {
  const { cache, freed } = setUp(1);
  let reads = 0;
  const lease = (key) => cache.loadLease(key, undefined, async () => ++reads && key);
  const leases = await Promise.all(["a", "b", "a", "c"].map(lease));
  expect([leases.map(({ value }) => value), reads, freed]).toEqual([["a", "b", "a", "c"], 3, []]);
});

it("cancels a read when its last caller gives up, and keeps no failure", async () => {
  const { cache } = setUp(9);
  const callers = [new AbortController(), new AbortController()];
  const reads = [];
  const loads = callers.map(({ signal }) => cache.load("a", signal, (shared) => new Promise(() => reads.push(shared))));
  callers[0].abort();
  expect(reads.map((read) => read.aborted)).toEqual([false]);
  callers[1].abort();
  expect(reads[0].aborted).toBe(true);
  for (const load of loads) await expect(load).rejects.toMatchObject({ name: "AbortError" });
  await expect(cache.load("a", undefined, () => Promise.reject(new Error("no")))).rejects.toThrow("no");
  expect(await cache.load("a", undefined, async () => "yes")).toBe("yes");
});
