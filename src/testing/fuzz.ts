import fc from "fast-check";

/** Short by default. Set FUZZ_RUNS for a long run, and FUZZ_SEED for other inputs. */
export const FUZZ_RUNS = Number(process.env.FUZZ_RUNS ?? 150);
/** For `fc.assert`. */
export const FUZZ = { seed: Number(process.env.FUZZ_SEED ?? 1), numRuns: FUZZ_RUNS };
/** For `describe`: a long run needs longer than other tests may take. */
export const FUZZ_OPTIONS = { timeout: 120_000 + FUZZ_RUNS * 100 };

/** Seeds are small, so a parser that holds this much more afterwards has believed a header. */
const MOST_BYTES = 256 << 20;
const NUMBERS = ["0", "-1", "1e309", "nan", "65536", "99999999", "4294967295", "9007199254740993", "1.5", ""];
const WORDS = [0, 1, 0xffffffff, 0x7fffffff, 0x80000000, 0x05f5e0ff, 0xffe0f505, 0x7fc00000, 0xffff, 0x00100000];

function spliced(bytes: Uint8Array, at: number, removed: number, inserted: Uint8Array) {
  return new Uint8Array(Buffer.concat([bytes.subarray(0, at), inserted, bytes.subarray(at + removed)]));
}

const EDITS: ((bytes: Uint8Array, at: number, pick: number) => Uint8Array)[] = [
  (bytes, at) => bytes.slice(0, at),
  (bytes, at, pick) => spliced(bytes, at, 1, Uint8Array.of(pick)),
  (bytes, at, pick) => spliced(bytes, at, 1, Uint8Array.of(bytes[at] ^ (1 << (pick % 8)))),
  (bytes, at, pick) => spliced(bytes, at, 1 + (pick % 32), new Uint8Array(0)),
  (bytes, at, pick) => spliced(bytes, at, 0, bytes.subarray(at, at + 1 + (pick % 64))),
  (bytes, at, pick) => spliced(bytes, at, 4, new Uint8Array(Uint32Array.of(WORDS[pick % WORDS.length]).buffer)),
  (bytes, at, pick) => {
    const number = /\d+/.exec(Buffer.from(bytes.subarray(at, at + 200)).toString("latin1"));
    return number
      ? spliced(bytes, at + number.index, number[0].length, Buffer.from(NUMBERS[pick % NUMBERS.length]))
      : bytes;
  },
];

/** Valid files after a few edits: cut off, bytes changed, lost or repeated, and numbers made absurd. */
export function mutations(seeds: (Uint8Array | string)[]) {
  const edit = fc.record({
    kind: fc.nat(EDITS.length - 1),
    place: fc.nat(),
    inHeader: fc.boolean(),
    pick: fc.nat(255),
  });
  return fc
    .tuple(fc.nat(seeds.length - 1), fc.array(edit.noBias(), { minLength: 1, maxLength: 4 }))
    .map(([seed, edits]) =>
      edits.reduce<Uint8Array>(
        (bytes, { kind, place, inHeader, pick }) =>
          EDITS[kind](bytes, place % Math.max(1, Math.min(bytes.length, inHeader ? 300 : bytes.length)), pick),
        new Uint8Array(Buffer.from(seeds[seed])),
      ),
    );
}

/** A refusal is an Error with a message of ours. The engine's own errors are crashes, also once a file's name is on them. */
function isRefusal(error: unknown) {
  const engineWords =
    /Cannot (read|set|convert|destructure)|is not (a function|iterable|defined)|Invalid (typed )?(array|string) length|outside the bounds|out of bounds|allocation failed|call stack|\[object /;
  const ours = error instanceof Error && ["Error", "InputError"].includes(error.name);
  return ours && error.message.length > 0 && !engineWords.test(error.message);
}

/**
 * Feeds mutated seeds to a parser, which may succeed or refuse but not crash or allocate by what a header claims.
 * Each seed itself must parse. `verify` checks the results of the runs that succeed.
 */
export async function fuzz<T>(
  seeds: (Uint8Array | string)[],
  parse: (bytes: Uint8Array) => T | Promise<T>,
  verify: (result: T) => void = () => {},
) {
  for (const seed of seeds) verify(await parse(new Uint8Array(Buffer.from(seed))));
  const property = fc.asyncProperty(mutations(seeds), async (bytes) => {
    const before = process.memoryUsage().arrayBuffers;
    const outcome = await (async () => ({ result: await parse(bytes) }))().catch((error) => {
      if (!isRefusal(error)) throw error;
    });
    const grown = process.memoryUsage().arrayBuffers - before;
    if (grown > MOST_BYTES) throw new Error(`${bytes.length} bytes of input allocated ${grown}`);
    if (outcome) verify(outcome.result);
  });
  await fc.assert(property, FUZZ);
}
