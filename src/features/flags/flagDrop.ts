import { messageOf } from "../../io/errors";
import type { Viewer } from "../../scene/viewer";
import { notify } from "../../state/session";
import { ShownTab } from "../../ui/shownTab";
import { merged, parseFlags } from "./flagFile";
import { FlagList } from "./flagList";
import { FlagKeeper } from "./keeping";

const LARGEST_BYTES = 20 << 20;

async function isFlagFile(file: File): Promise<boolean> {
  const isCandidate = /\.json$/i.test(file.name) && file.size <= LARGEST_BYTES;
  return isCandidate && /"rigscopeFlags"\s*:/.test(await file.text().catch(() => ""));
}

/** Adds a file's flags to those that are there. One from a recording of another name waits for the user's word. */
export async function addFlagFile(viewer: Viewer, file: File): Promise<void> {
  const { session } = viewer;
  try {
    if (file.size > LARGEST_BYTES) throw new Error("it is too large to be a list of flags");
    const read = parseFlags(await file.text());
    if (read.recording === session.getState().recording?.id)
      viewer.part(FlagKeeper).change((flags) => merged(flags, read.flags));
    else viewer.part(FlagList).store.setState({ foreign: { ...read, name: file.name } });
    viewer.part(ShownTab).show("Flags");
  } catch (error) {
    notify(session, `No flag was added from ${file.name}: ${messageOf(error)}.`);
  }
}

/** Takes the lists of flags among dropped files, and gives back the others. */
export async function takeFlagFiles(viewer: Viewer, files: File[]): Promise<File[]> {
  const others: File[] = [];
  for (const file of files) {
    if (await isFlagFile(file)) await addFlagFile(viewer, file);
    else others.push(file);
  }
  return others;
}
