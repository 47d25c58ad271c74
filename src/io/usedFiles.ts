/** A `FileRef` or a `Folder`. */
type Entry = { source: object } | { list(): unknown };

/** Weak, so that it ends with the folders of whatever was opened. */
const used = new WeakSet<object>();

/** The copies of a `FileRef` share its source. */
function keyOf(entry: Entry): object {
  return "list" in entry ? entry : entry.source;
}

/**
 * Keeps a file, or all of a folder, off the list of what was not used. Reading more than the start of a file does so
 * too, as does naming it in a recording. A reader calls this for the files of the sequences that it lists but does not
 * open.
 */
export function markUsed(entry: Entry): void {
  used.add(keyOf(entry));
}

export function isUsed(entry: Entry): boolean {
  return used.has(keyOf(entry));
}
