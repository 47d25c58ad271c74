import { Cache } from "../cache";
import { InputError } from "../errors";
import { LIMITS } from "../limits";
import { keyOf, type RemoteFile, shownAddress } from "./remoteFile";

interface WholeFile {
  blob: Blob;
  /** Those that carry the blob, and must let go of it for its memory to be freed. */
  carriers: Set<RemoteFile>;
}

const kept = new Cache<WholeFile>({
  budgetBytes: 4 * LIMITS.bytesWithoutRanges,
  bytesOf: ({ blob }) => blob.size,
  free({ carriers }): void {
    for (const remote of carriers) remote.whole = undefined;
  },
});

/** The file, if it was fetched whole. From then on `remote` carries it to any worker that it is sent to. */
export function keptWhole(remote: RemoteFile): Blob | undefined {
  const file = kept.get(keyOf(remote));
  if (file) {
    file.carriers.add(remote);
    remote.whole = file.blob;
  }
  return remote.whole;
}

export function keepWhole(remote: RemoteFile, bytes: Uint8Array): Blob {
  const blob = new Blob([bytes as BlobPart]);
  kept.set(keyOf(remote), { blob, carriers: new Set() });
  return blob;
}

export async function readKept(remote: RemoteFile, blob: Blob, start = 0, end = blob.size): Promise<Uint8Array> {
  try {
    return new Uint8Array(await blob.slice(start, end).arrayBuffer());
  } catch {
    const cause = "the server does not support range requests, and the browser has no room to keep the whole file";
    throw new InputError(shownAddress(remote.url), `${cause}; serve it with \`rigscope PATH\` or nginx`);
  }
}
