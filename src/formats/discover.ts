import { mapLimited } from "../io/concurrency";
import { extensionOf } from "../io/file";
import type { Folder } from "../io/folder";
import { LIMITS } from "../io/limits";
import { attempt, type Format, type OpenContext, type SequenceEntry } from "./format";
import { FORMATS } from "./registry";

export interface FoundSequence extends SequenceEntry {
  format: Format;
}

export interface Catalogue {
  sequences: FoundSequence[];
  /** What went wrong while looking. It is listed with whichever sequence is opened. */
  problems: string[];
}

export type Watcher = Partial<Pick<OpenContext, "signal" | "progress">>;

export function openContext(watcher: Watcher, problems: string[]): OpenContext {
  return { signal: watcher.signal, progress: watcher.progress ?? (() => {}), problem: (text) => problems.push(text) };
}

interface Survey {
  claims: Map<Format, Folder[]>;
  extensions: Map<string, number>;
}

async function survey(roots: Folder[], context: OpenContext): Promise<Survey> {
  const found: Survey = { claims: new Map(), extensions: new Map() };
  let visited = 0;
  const visit = async (folder: Folder): Promise<{ format?: Format; next: Folder[] }> => {
    context.progress(`Looking through ${++visited} ${visited === 1 ? "folder" : "folders"}`);
    const listing = await folder.list();
    for (const file of listing.files) {
      const extension = extensionOf(file.path);
      found.extensions.set(extension, (found.extensions.get(extension) ?? 0) + 1);
    }
    for (const format of FORMATS) {
      if (!(await attempt(context, () => format.recognise(folder, listing)))) continue;
      return { format, next: listing.folders.filter((sub) => format.specificity < 0 || format.searchesOn?.(sub)) };
    }
    return { next: listing.folders };
  };
  let level = roots;
  for (let depth = 0; level.length > 0; depth++) {
    if (depth > LIMITS.folderDepth) {
      context.problem(`${level[0].path}: folders are nested more than ${LIMITS.folderDepth} deep; the rest is skipped`);
      break;
    }
    const visits = await mapLimited(level, 8, (folder) => attempt(context, () => visit(folder)));
    context.signal?.throwIfAborted();
    visits.forEach((result, at) => {
      if (!result?.format) return;
      const folders = found.claims.get(result.format) ?? [];
      folders.push(level[at]);
      found.claims.set(result.format, folders);
    });
    level = visits.flatMap((result) => result?.next ?? []);
  }
  return found;
}

function nothingFits({ extensions }: Survey): string {
  const common = [...extensions].sort((a, b) => b[1] - a[1]).slice(0, 5);
  const seen = common.map(([extension, count]) => `${count} ${extension ? `.${extension}` : "without an extension"}`);
  const supported = FORMATS.map((format) => format.title).join("; ");
  return `No recording was recognised. ${seen.length > 0 ? `Files found: ${seen.join(", ")}` : "There are no files"}. Supported: ${supported}.`;
}

/** Finds the sequences in some folders, at any depth, without opening them. Throws when there are none. */
export async function discover(roots: Folder[], watcher: Watcher = {}): Promise<Catalogue> {
  const problems: string[] = [];
  const context = openContext(watcher, problems);
  const found = await survey(roots, context);
  const sequences: FoundSequence[] = [];
  const taken = new Set<string>();
  for (const format of FORMATS) {
    const folders = found.claims.get(format);
    if (!folders || (format.specificity < 0 && sequences.length > 0)) continue;
    const entries = await attempt(context, async () => (await format.load()).listSequences(folders, context));
    for (const entry of entries ?? []) {
      let id = entry.id;
      for (let copy = 2; taken.has(id); copy++) id = `${entry.id} (${copy})`;
      taken.add(id);
      sequences.push({ id, description: entry.description, format, open: entry.open.bind(entry) });
    }
  }
  if (sequences.length === 0) throw new Error(problems.slice(0, 3).join(" ") || nothingFits(found));
  return { sequences, problems };
}
