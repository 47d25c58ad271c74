import { expect, it } from "vitest";
import { SharedLoads } from "./sharedLoads";

function bench() {
  const cache = new SharedLoads<string>(1 << 20);
  const loads: { signal: AbortSignal; resolve(value: string): void; reject(error: Error): void }[] = [];
  const load = (signal: AbortSignal) =>
    new Promise<string>((resolve, reject) => loads.push({ signal, resolve, reject }));
  const ask = (controller = new AbortController()) => ({
    result: cache.get("key", load, controller.signal).catch((error) => error.name),
    giveUp: () => controller.abort(),
  });
  return { loads, ask };
}

it("loads once for all callers, then and later", async () => {
  const { loads, ask } = bench();
  const callers = [ask(), ask()];
  loads[0].resolve("value");
  expect(await Promise.all(callers.map(({ result }) => result))).toEqual(["value", "value"]);
  expect(await ask().result).toBe("value");
  callers[0].giveUp();
  expect(loads.map(({ signal }) => signal.aborted)).toEqual([false]);
});

it("cancels a load when its last caller gives up, and keeps its end from the next load", async () => {
  const { loads, ask } = bench();
  const [first, second] = [ask(), ask()];
  first.giveUp();
  expect(loads[0].signal.aborted).toBe(false);
  second.giveUp();
  expect(loads[0].signal.aborted).toBe(true);
  const third = ask();
  loads[0].reject(loads[0].signal.reason);
  expect(await second.result).toBe("AbortError");
  const fourth = ask();
  loads[1].resolve("again");
  expect([await third.result, await fourth.result, loads.length]).toEqual(["again", "again", 2]);
});

it("remembers no failure, and starts nothing for a caller that has gone", async () => {
  const { loads, ask } = bench();
  const gone = new AbortController();
  gone.abort();
  expect([await ask(gone).result, loads.length]).toEqual(["AbortError", 0]);
  const { result } = ask();
  loads[0].reject(new RangeError("no"));
  expect(await result).toBe("RangeError");
  ask();
  expect(loads).toHaveLength(2);
});
