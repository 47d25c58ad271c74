import { type UnzipFileInfo, unzipSync } from "fflate";
import { messageOf } from "../../io/errors";
import { refuseFailedDownload } from "../../io/failedDownloads";
import { checkLimit } from "../../io/limits";
import { type NpyArray, parseNpy } from "./npy";

function unzip(bytes: Uint8Array, filter: (member: UnzipFileInfo) => boolean): Uint8Array[] {
  try {
    return Object.values(unzipSync(bytes, { filter }));
  } catch (error) {
    throw new Error(`the NPZ archive is damaged or cut short (${messageOf(error)})`);
  }
}

/** The array under the first of `keys` that an NPZ archive has, or else its only array. */
export function parseNpz(bytes: Uint8Array, keys: readonly string[]): NpyArray {
  refuseFailedDownload(bytes);
  const members: UnzipFileInfo[] = [];
  unzip(bytes, (member) => {
    members.push(member);
    return false;
  });
  const named = keys.flatMap((key) => members.filter(({ name }) => name === `${key}.npy`));
  const wanted = members.length === 1 ? members[0] : named[0];
  if (!wanted) {
    const names = members.slice(0, 8).map(({ name }) => name.slice(0, 40));
    throw new Error(`it has no array "${keys[0]}" (its members: ${names.join(", ") || "none"})`);
  }
  checkLimit("decompressedBytes", wanted.originalSize);
  const place = members.indexOf(wanted);
  let at = 0;
  return parseNpy(unzip(bytes, () => at++ === place)[0]);
}
