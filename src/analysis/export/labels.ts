import type { ProgressMonitor } from "../../formats/discover";
import { loadLabel } from "../../frames/stored";
import type { Recording } from "../../recording/model";
import { bytesOf, type NumberType, typeOf } from "./numberTypes";
import type { Chunks, LabelsRequest } from "./request";
import { chooseById, chooseFrame } from "./select";

const MAGIC_AND_VERSION = [0x93, ...new TextEncoder().encode("NUMPY"), 1, 0];
const ALIGNMENT = 64;

function npyHeader({ letter, bytes }: NumberType, shape: number[]): Uint8Array {
  const descr = `${bytes === 1 ? "|" : "<"}${letter}${bytes}`;
  const dictionary = `{'descr': '${descr}', 'fortran_order': False, 'shape': (${shape.join(", ")}), }`;
  const before = MAGIC_AND_VERSION.length + 2;
  const length = Math.ceil((before + dictionary.length + 1) / ALIGNMENT) * ALIGNMENT - before;
  const text = new TextEncoder().encode(`${dictionary.padEnd(length - 1)}\n`);
  return Uint8Array.of(...MAGIC_AND_VERSION, length & 0xff, length >> 8, ...text);
}

/** One frame of a label layer, decoded and de-quantised, as a NumPy array. */
export async function* exportLabels(
  recording: Recording,
  { layerId, frame }: LabelsRequest,
  { signal }: ProgressMonitor = {},
): Chunks {
  const layer = chooseById("label layer", recording.labels, layerId);
  chooseFrame(layer, frame);
  const { width, height, channels, values, shapeSuffix } = await loadLabel(recording, layer, frame, signal);
  yield npyHeader(typeOf(values), [height, width, ...(shapeSuffix ?? (channels > 1 ? [channels] : []))]);
  yield bytesOf(values);
}
