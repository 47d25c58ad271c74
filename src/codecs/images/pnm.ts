import type { Raster } from "../../data/arrays";
import { PNM_HEADER } from "./imageHeader";

/** PGM and PPM, binary or text, 8 or 16 bits. */
export function decodePnm(bytes: Uint8Array): Raster {
  const latin1 = new TextDecoder("latin1");
  const header = PNM_HEADER.exec(latin1.decode(bytes.subarray(0, 2048)));
  if (!header) throw new Error("it is not a PGM or PPM image");
  const [magic, width, height, largest] = header.slice(1).map(Number);
  const channels = magic % 3 === 0 ? 3 : 1;
  const count = width * height * channels;
  const body = bytes.subarray(header[0].length);
  const wide = largest > 255;
  const words = magic < 4 ? (latin1.decode(body).replace(/#.*/g, "").match(/\S+/g) ?? []) : undefined;
  if (words?.some((word) => !/^\d+$/.test(word))) throw new Error("the image is damaged");
  if ((words?.length ?? body.length / (wide ? 2 : 1)) < count) throw new Error("the image is cut short");
  const values = wide ? new Uint16Array(count) : new Uint8Array(count);
  for (let at = 0; at < count; at++) {
    values[at] = words ? Number(words[at]) : wide ? (body[2 * at] << 8) | body[2 * at + 1] : body[at];
  }
  return { width, height, channels, values };
}
