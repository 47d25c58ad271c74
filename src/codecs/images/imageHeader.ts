import { naming } from "../../io/errors";
import { describeFailedDownload } from "../../io/failedDownloads";
import { type FileRef, readRange } from "../../io/file";
import { checkLimit } from "../../io/limits";

export interface ImageHeader {
  type: "jpeg" | "png" | "pnm";
  width: number;
  height: number;
}

/** Magic, width, height and the largest value, with comments between them, and the one space that ends the header. */
export const PNM_HEADER = /^P([2356])(?:\s|#[^\n]*\n)+(\d+)(?:\s|#[^\n]*\n)+(\d+)(?:\s|#[^\n]*\n)+(\d+)\s/;

function jpegHeader(view: DataView): ImageHeader {
  for (let at = 2; at + 9 <= view.byteLength; ) {
    const marker = view.getUint16(at);
    const startsFrame = marker >= 0xffc0 && marker <= 0xffcf && ![0xffc4, 0xffc8, 0xffcc].includes(marker);
    if (startsFrame) return { type: "jpeg", width: view.getUint16(at + 7), height: view.getUint16(at + 5) };
    at += marker === 0xffff ? 1 : 2 + view.getUint16(at + 2);
  }
  throw new Error("the JPEG image is damaged or cut short");
}

function anyHeader(bytes: Uint8Array): ImageHeader {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  if (bytes.length >= 24 && view.getUint32(0) === 0x89504e47) {
    return { type: "png", width: view.getUint32(16), height: view.getUint32(20) };
  }
  if (bytes.length >= 4 && view.getUint16(0) === 0xffd8) return jpegHeader(view);
  const pnm = PNM_HEADER.exec(new TextDecoder("latin1").decode(bytes.subarray(0, 2048)));
  if (pnm) return { type: "pnm", width: Number(pnm[2]), height: Number(pnm[3]) };
  throw new Error(describeFailedDownload(bytes) ?? "it is not a JPEG, PNG, PGM or PPM image");
}

/** The encoding and size, by content and not by name. Refuses a size beyond the limit. */
export function imageHeader(bytes: Uint8Array): ImageHeader {
  const header = anyHeader(bytes);
  checkLimit("pixelsPerImage", header.width * header.height);
  if (header.width === 0 || header.height === 0) throw new Error("the image has no pixels");
  return header;
}

/** Reads only the start of the file, for calibrations that do not state the image's size. */
export function readImageHeader(file: FileRef, signal?: AbortSignal): Promise<ImageHeader> {
  return naming(file.path, async () => {
    const head = await readRange(file, 0, 4096, signal);
    try {
      return imageHeader(head);
    } catch {
      // Exif and colour profiles can come before a JPEG's size.
      return imageHeader(await readRange(file, 0, 1 << 20, signal));
    }
  });
}
