import { describe, expect, it } from "vitest";
import { filesOf, loadLabel, nameOf } from "../frames/stored";
import { messageOf, NetworkError } from "../io/errors";
import { readRange } from "../io/file";
import { Folder } from "../io/folder";
import { openUrl } from "../io/http/open";
import { onDamage } from "../io/passing";
import { EVERY_LAYOUT } from "../testing/layouts/everyFormat";
import { confineToLoopback, forThisTest } from "../testing/loopback";
import { decodeFrame, digestOf, memoryFolder } from "../testing/recordings";
import { startDataHost } from "../testing/servers/dataHost";
import { discover } from "./discover";
import { openRecording } from "./open";
import { FORMATS } from "./registry";

const FAILED = "a network error";

/** Everything that opening gives, and the first frame of each sensor and layer, as text. `kept` outlives a failure. */
async function readWhole(root, kept = {}) {
  kept.catalogue ??= await discover([root]);
  const { catalogue } = kept;
  const { recording, notes } = await openRecording(catalogue);
  const decoded = [];
  for (const sensor of recording.sensors) decoded.push(await decodeFrame(recording, sensor, 0));
  for (const layer of recording.labels)
    decoded.push(await loadLabel(recording, layer, 0).catch((error) => onDamage(messageOf(error))(error)));
  const sequences = catalogue.sequences.map(({ id, description, format }) => [format.id, id, description]);
  return digestOf({ sequences, beside: catalogue.problems, notes, recording, decoded });
}

const outcomeOf = (reading) =>
  reading.catch((error) => (error.name === "NetworkError" ? FAILED : Promise.reject(error)));

/** At most `most` of the numbers below `count`, evenly spread. */
const spread = (count, most) => [...new Set(Array.from({ length: most }, (_, at) => Math.floor((at * count) / most)))];

/** The same folder, with `touch` called before each listing and each read. */
function watched(folder, touch) {
  const watchedFile = (file) => {
    const size = async () => touch(file.path) ?? file.source.blob.size;
    const read = async (offset, length) => touch(file.path) ?? readRange(file, offset, length);
    return { path: file.path, source: { kind: "reader", reader: { size, read } } };
  };
  const list = async () => {
    touch(folder.path);
    const { files, folders } = await folder.list();
    return { files: files.map(watchedFile), folders: folders.map((inner) => watched(inner, touch)) };
  };
  return new Folder(folder.path, { list });
}

confineToLoopback();

it("has a layout of every format", () => {
  expect(new Set(EVERY_LAYOUT.map(([format]) => format))).toEqual(new Set(FORMATS.map(({ id }) => id)));
});

describe.each(EVERY_LAYOUT)("%s, %s", (format, _, makeFiles) => {
  it("names the files of its frames", async () => {
    const files = await makeFiles();
    const catalogue = await discover([memoryFolder(files)]);
    expect(catalogue.sequences[0].format.id).toBe(format);
    const { recording } = await openRecording(catalogue);
    const tops = Object.keys(files).map((path) => path.replace(/\.zip$/, ""));
    for (const { frames } of recording.sensors) {
      const [{ path }] = await filesOf(recording, frames[0].stored);
      expect([tops.some((top) => path.startsWith(top)), path.startsWith(nameOf(frames[0].stored))]).toEqual([
        true,
        true,
      ]);
    }
  });

  it("fails whichever one listing or read fails, and is whole at the next try", async () => {
    const folder = memoryFolder(await makeFiles());
    const readFailingAt = async (failing) => {
      let count = 0;
      const touch = (path) => {
        if (count++ === failing) throw new NetworkError(path, "the host is busy");
      };
      const [root, kept] = [watched(folder, touch), {}];
      const outcome = await outcomeOf(readWhole(root, kept));
      return { outcome, count, again: outcome === FAILED && (await readWhole(root, kept)) };
    };
    const { outcome: whole, count } = await readFailingAt(-1);
    expect(whole).not.toBe(FAILED);
    // Nothing tries again at this level, so a failure that does not come out was swallowed.
    for (const failing of spread(count, 150)) {
      const { outcome, again } = await readFailingAt(failing);
      expect([outcome, again], `at ${failing}`).toEqual([FAILED, whole]);
    }
  });

  it("is whole or fails, from a host that refuses for a while", async () => {
    const files = Object.fromEntries(Object.entries(await makeFiles()).map(([path, file]) => [`data/${path}`, file]));
    const readRefused = async (from, requests, status) => {
      const before = (_, response) => {
        const at = host.log.length - 1;
        return at >= from && at < from + requests && response.writeHead(status).end();
      };
      const host = await forThisTest(startDataHost(files, { lists: true, before }));
      const outcome = await outcomeOf(openUrl(`${host.url}/data/`).then(readWhole));
      return { outcome, count: host.log.length };
    };
    const { outcome: whole, count } = await readRefused(0, 0);
    expect(whole).not.toBe(FAILED);
    const outcomes = new Set();
    for (const [turn, from] of spread(count, 6).entries()) {
      // Few enough for the retries to outlast them, and then so many that they cannot.
      for (const requests of [2, 100]) outcomes.add((await readRefused(from, requests, turn % 2 ? 503 : 429)).outcome);
    }
    expect(outcomes).toEqual(new Set([whole, FAILED]));
  });
});
