import createLazPerf from "laz-perf/lib/web/laz-perf.js";
import wasmDataUrl from "laz-perf/lib/web/laz-perf.wasm?url&inline";
import { viewOf } from "../../io/bytes";
import { checkLimit } from "../../io/limits";
import type { LasHeader } from "./lasHeader";
import { checkLength } from "./records";

/** The part of laz-perf that is used here. Its own types need Emscripten's, which it does not bring. */
interface LazPerf {
  HEAPU8: Uint8Array;
  _malloc(bytes: number): number;
  LASZip: new () => { open(pointer: number, length: number): void; getPoint(pointer: number): void };
}

type Imports = { env: { emscripten_resize_heap(bytes: number): boolean | number } };

const SUPPORTED_FORMATS = [0, 1, 2, 3, 6, 7, 8];
const UNCHUNKED = 1;
const VARIABLE_CHUNKS = 0xffffffff;
/** What the decoder needs besides the file and one chunk of it. */
const WORKING_BYTES = 64 << 20;
/** Better than real files compress. Room beyond it is made only as points arrive, whatever the header claims. */
const USUAL_RATIO = 25;

let compiled: Promise<WebAssembly.Module> | undefined;

/** The WebAssembly is part of this chunk, so that it needs no address: not in a worker, nor in the bundled command. */
function compile(): Promise<WebAssembly.Module> {
  const binary = atob(wasmDataUrl.slice(wasmDataUrl.indexOf(",") + 1));
  return WebAssembly.compile(Uint8Array.from(binary, (character) => character.charCodeAt(0)));
}

/** One instance for each file: its memory never shrinks, and an error leaves it unusable. */
async function startDecoder(mostBytes: number): Promise<LazPerf> {
  compiled ??= compile();
  const module = await compiled;
  return new Promise((resolve, reject) => {
    const instantiateWasm = (imports: Imports, receive: (instance: WebAssembly.Instance) => void): object => {
      const resize = imports.env.emscripten_resize_heap;
      // The decoder allocates whatever size a damaged chunk states.
      imports.env.emscripten_resize_heap = (bytes): boolean | number => bytes >>> 0 <= mostBytes && resize(bytes);
      WebAssembly.instantiate(module, imports).then(receive).catch(reject);
      return {};
    };
    // The web build runs under Node too, once it is past its look for a window or a worker's `importScripts`.
    const disguise = !("importScripts" in globalThis);
    if (disguise) Reflect.set(globalThis, "importScripts", () => {});
    try {
      resolve(createLazPerf({ instantiateWasm, print: () => {}, printErr: () => {} }));
    } finally {
      if (disguise) Reflect.deleteProperty(globalThis, "importScripts");
    }
  });
}

/** The decoder's own errors carry no words, so the causes that can be told apart are found first. */
function checkCompression(bytes: Uint8Array, { laszip, pointFormat, pointsStart, count }: LasHeader): void {
  if (!laszip || laszip.length < 34) throw new Error("it is marked as compressed, but has no LASzip record");
  const advice = "convert it to LAS with laszip or PDAL";
  if (!SUPPORTED_FORMATS.includes(pointFormat))
    throw new Error(`LAZ with waveforms (point format ${pointFormat}) is not supported; ${advice}`);
  if (viewOf(laszip).getUint16(0, true) === UNCHUNKED)
    throw new Error(`LAZ from LASzip 1.x is not supported; ${advice}`);
  checkLength(pointsStart + 8, bytes.length, "its compressed points");
  const view = viewOf(bytes);
  const tableStart = Number(view.getBigInt64(pointsStart, true));
  if (tableStart < pointsStart + 8)
    throw new Error(`it has no chunk table, as when its writer was interrupted; ${advice}`);
  checkLength(tableStart + 8, bytes.length, "its compressed points");
  const chunks = view.getUint32(tableStart + 4, true);
  const chunkSize = viewOf(laszip).getUint32(12, true);
  if (chunkSize !== VARIABLE_CHUNKS && count > chunks * chunkSize) {
    throw new Error(
      `its header is wrong: it claims ${count} points, and its chunks hold at most ${chunks * chunkSize}`,
    );
  }
}

/** A LAZ file's point records, as a LAS file would hold them. */
export async function inflateLaz(bytes: Uint8Array, header: LasHeader): Promise<Uint8Array> {
  const { count, recordBytes } = header;
  const total = count * recordBytes;
  checkLimit("decompressedBytes", total);
  checkCompression(bytes, header);
  const decoder = await startDecoder(WORKING_BYTES + 2 * bytes.length);
  const [file, record] = [decoder._malloc(bytes.length), decoder._malloc(recordBytes)];
  if (file === 0 || record === 0) throw new Error("it is too large to decompress; split it into tiles");
  decoder.HEAPU8.set(bytes, file);
  let records = new Uint8Array(Math.min(total, bytes.length * USUAL_RATIO));
  let written = 0;
  try {
    const reader = new decoder.LASZip();
    reader.open(file, bytes.length);
    while (written < total) {
      if (written + recordBytes > records.length) {
        const larger = new Uint8Array(Math.min(total, records.length * 2 + recordBytes));
        larger.set(records);
        records = larger;
      }
      reader.getPoint(record);
      const heap = decoder.HEAPU8;
      for (let at = 0; at < recordBytes; at++) records[written++] = heap[record + at];
    }
  } catch {
    throw new Error(`its compressed data is damaged: ${written / recordBytes} of its ${count} points could be read`);
  }
  return records;
}
