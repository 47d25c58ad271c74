import { mapLimited } from "../../io/concurrency";
import { type FileRef, stemOf } from "../../io/file";
import type { Folder } from "../../io/folder";
import type { Frame } from "../../recording/model";
import { reportMissingFrames } from "../common/numberedFiles";
import type { OpenContext } from "../format";
import { byDevice, type Naming } from "./names";
import { type Capture, readCaptures } from "./tables";

export interface StoredCapture extends Capture {
  file: FileRef;
}

/** By device, each in order of time. */
export type Streams = Map<string, StoredCapture[]>;

const TABLES = ["images", "depths", "pointclouds"] as const;

export function frameOf({ timeUs, file }: StoredCapture): Frame {
  return { startUs: timeUs, endUs: timeUs, name: stemOf(file.path), stored: file };
}

/** The captures whose files exist. Says once how many do not. */
export async function readStreams(
  session: Folder,
  naming: Naming,
  context: OpenContext,
): Promise<Record<(typeof TABLES)[number], Streams>> {
  const streams = { images: new Map(), depths: new Map(), pointclouds: new Map() };
  const counts: Parameters<typeof reportMissingFrames>[1] = [];
  for (const table of TABLES) {
    const listed = await readCaptures(await session.file(`${table}.txt`), naming.belongs, context);
    for (const [id, captures] of byDevice(listed, naming)) {
      const found = await mapLimited(captures, 16, async (capture, at): Promise<StoredCapture[]> => {
        if (at % 500 === 0) context.progress(`Finding the files of ${id}`, at / captures.length);
        const file = await session.file(`raw_data/${capture.path}`);
        return file ? [{ ...capture, file }] : [];
      });
      const present = found.flat();
      counts.push({ id: `${table}.txt (${id})`, present: present.length, listed: captures.length });
      if (present.length > 0) streams[table].set(id, present);
    }
  }
  reportMissingFrames(context, counts);
  return streams;
}
