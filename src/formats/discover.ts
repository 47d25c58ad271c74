import { type Folder, joinPath } from "../io/folder";
import { attempt, type Format, openContext, type ProgressMonitor, type SequenceEntry } from "./format";
import { FORMATS } from "./registry";
import rig from "./rig/format";
import { joinRoots } from "./roots";
import { distinctIds } from "./sequenceIds";
import { Survey } from "./survey";

export interface FoundSequence extends SequenceEntry {
  format: Format;
  /** Those of the catalogue's problems that concern this sequence. */
  problems: string[];
  /** The path of its first folder. */
  place?: string;
}

export interface Catalogue {
  sequences: FoundSequence[];
  /** What went wrong while looking. Show it with the list of sequences: a recording lists only its own. */
  problems: string[];
  /** What was opened, and the archives in it that were looked into. */
  roots: Folder[];
}

export interface Search extends ProgressMonitor {
  /** Takes folders of clouds for a rig's sensors even where nothing else lies beside them. */
  asRig?: boolean;
}

export { openContext, type ProgressMonitor };

/** The tables and label files of the supported layouts. */
const PART_OF_A_RECORDING =
  /(^|\/)((calib|label_\d+|oxts|poses?|labels)\/[^/]+|calib(_\w+_to_\w+)?\.txt|(times|timestamps|poses|rgb|depth|groundtruths?|associations|sensors|trajectories|images)\.txt|(scene|sample|sample_data|sample_annotation|ego_pose|calibrated_sensor|calibration|ego_motion|info|zarr)\.json|tracklet_labels\.xml|metadata\.yaml|\.z(attrs|group|array))$/i;

function adviceOnParts({ firstFiles }: Survey): string {
  const part = firstFiles.find(({ path }) => PART_OF_A_RECORDING.test(path));
  return part
    ? ` ${part.path} may be one part of a recording: open the folder above, which also holds the images and points.`
    : "";
}

function nothingFits(survey: Survey): string {
  const { extensions, firstFiles } = survey;
  const common = [...extensions].sort((a, b) => b[1] - a[1]).slice(0, 5);
  const seen = common.map(([extension, count]) => `${count} ${extension ? `.${extension}` : "without an extension"}`);
  const supported = FORMATS.map((format) => format.title).join("; ");
  const files = seen.length > 0 ? `Files found: ${seen.join(", ")}` : "There are no files";
  const what = firstFiles.length === 1 ? ` in ${firstFiles[0].path}` : `. ${files}`;
  return `No recording was recognised${what}.${adviceOnParts(survey)} Supported: ${supported}.`;
}

function archiveFlaws(folder: Folder | undefined, survey: Survey): string[] {
  return folder ? [...archiveFlaws(folder.parent, survey), ...(survey.flaws.get(folder) ?? [])] : [];
}

/** A problem begins with its file's path. */
function namesFileIn({ path }: Folder, problem: string): boolean {
  const prefix = joinPath(path, "");
  return problem.startsWith(prefix) && /^[^/]*: /.test(problem.slice(prefix.length));
}

/** Finds the sequences in some folders and their archives, at any depth, without opening them. Throws when there are none. */
export async function discover(roots: Folder[], monitor: Search = {}): Promise<Catalogue> {
  const problems: string[] = [];
  const context = openContext(monitor, problems);
  const found = new Survey(FORMATS, context);
  const joined = await joinRoots(roots, FORMATS);
  await found.run(joined);
  const sequences: FoundSequence[] = [];
  const add = async (format: Format, list: () => Promise<SequenceEntry[]>): Promise<void> => {
    const earlier = problems.length;
    const entries = await attempt(context, list);
    const listingProblems = problems.slice(earlier);
    for (const entry of entries ?? []) {
      const own = entry.folders.flatMap((folder) => [
        ...archiveFlaws(folder, found),
        ...listingProblems.filter((problem) => namesFileIn(folder, problem)),
      ]);
      sequences.push({ ...entry, format, place: entry.folders[0]?.path, problems: [...new Set(own)] });
    }
  };
  const addClaimed = async (format: Format, folders = found.claims.get(format) ?? []): Promise<void> => {
    if (folders.length > 0) await add(format, async () => (await format.load()).listSequences(folders, context));
  };
  for (const format of FORMATS) if (format.specificity >= 0) await addClaimed(format);
  if (sequences.length === 0) {
    await add(rig, async () =>
      (await import("./rig/find")).findOwnFolders(found.unclaimed, monitor.asRig ?? false, context),
    );
    // By path, because files that are given one by one each come with a folder of their own.
    const ofRigs = new Set(sequences.flatMap(({ folders }) => folders.map(({ path }) => path)));
    for (const format of FORMATS.filter(({ specificity }) => specificity < 0))
      await addClaimed(
        format,
        found.claims.get(format)?.filter(({ path }) => !ofRigs.has(path)),
      );
  }
  if (sequences.length === 0) {
    const causes = problems.slice(0, 3).join(" ");
    const advice = adviceOnParts(found);
    throw new Error(causes ? (advice ? causes.replace(/\.?$/, ".") + advice : causes) : nothingFits(found));
  }
  distinctIds(sequences).forEach((id, at) => {
    sequences[at].id = id;
  });
  return { sequences, problems, roots: [...joined, ...found.flaws.keys()] };
}
