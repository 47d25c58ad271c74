import { decodeText } from "../../../codecs/text/text";
import { messageOf } from "../../../io/errors";
import { baseName, extensionOf, type FileRef, readRange, stemOf } from "../../../io/file";
import { rethrowUnlessDamage } from "../../../io/passing";
import { cuboidList, cuboidTable } from "../../../recording/cuboids";
import type { AddOnReport, Recording } from "../../../recording/model";
import { applyPatches } from "../../../recording/patches";
import { movedCuboids, placedCuboids } from "../../../recording/patching/cuboids";
import type { CuboidsPatch } from "../../../recording/patching/patch";
import type { OpenContext } from "../../format";
import type { ResultConventions } from "../../resultConventions";
import type { AddOn } from "../addOn";
import { NoFrameError, patchOf, type ReadDetections } from "./detection";
import { readExported } from "./exported";
import { filesOf } from "./files";
import { type DetectionForm, detectionFormOf, HEAD_BYTES } from "./form";
import { readNuscenesResults } from "./nuscenes";
import { readKittiResults, readKittiTracks, readLidarRows, readSustech } from "./perFrame";
import type { Target } from "./target";

/** A detector writes an empty file where it found nothing, and a log or its settings may lie among the results. */
const MOST_SNIFFED = 200;

const PER_FRAME = {
  sustech: readSustech,
  kitti: readKittiResults,
  "kitti-tracking": readKittiTracks,
  rows: readLidarRows,
};

async function formOf(files: FileRef[], signal?: AbortSignal): Promise<[DetectionForm, FileRef]> {
  let isEmpty = true;
  for (const file of files.slice(0, MOST_SNIFFED)) {
    if (/^(pkl|pickle)$/.test(extensionOf(file.path)))
      throw new Error("it is a Python pickle; save its boxes as rows of text, one file for each frame");
    const head = decodeText(await readRange(file, 0, HEAD_BYTES, signal));
    const form = detectionFormOf(head, true);
    if (form) return [form, file];
    isEmpty &&= /^\s*(\[\s*\]\s*)?$/.test(head);
  }
  if (files.length === 0)
    throw new NoFrameError("it holds no .txt, .csv or .json files, nor a folder named as the sequence");
  if (isEmpty) return [extensionOf(files[0].path) === "json" ? "sustech" : "rows", files[0]];
  throw new Error(
    "it is none of the known forms of detections: nuScenes results, KITTI results, SUSTechPOINTS labels, rows of x y z dx dy dz heading class, or Rigscope's exported cuboids",
  );
}

async function read(files: FileRef[], target: Target): Promise<ReadDetections> {
  const [form, first] = await formOf(files, target.context.signal);
  const alike = files.filter(({ path }) => extensionOf(path) === extensionOf(first.path));
  if (form !== "nuscenes" && form !== "export") return PER_FRAME[form](alike, target);
  const own = alike.length === 1 ? first : alike.find(({ path }) => stemOf(path) === baseName(target.recording.id));
  if (!own)
    throw new NoFrameError(`it holds ${alike.length} JSON files, and none is named as the sequence; give one of them`);
  return form === "nuscenes" ? readNuscenesResults(own, target) : readExported(own, target);
}

function unusedName(wanted: string, taken: string[]): string {
  let name = wanted;
  for (let count = 2; taken.includes(name); count++) name = `${wanted} (${count})`;
  return name;
}

/** Under another trajectory, boxes of the dataset's own world keep their place beside the rig, as its labels do. */
function inNewWorld(stated: Recording, recording: Recording, patch: CuboidsPatch): CuboidsPatch {
  if (!recording.addOns?.some(({ effects }) => effects.some((effect) => effect.startsWith("the path of"))))
    return patch;
  const before = { ...stated, cuboids: cuboidTable(placedCuboids(stated, stated, patch)) };
  const moved = cuboidList(movedCuboids(before, recording, true));
  return { ...patch, cuboids: moved.map((cuboid) => ({ ...cuboid, frameFromBox: cuboid.worldFromBox })) };
}

async function layOver(
  addOn: AddOn,
  stated: Recording,
  recording: Recording,
  target: Target,
): Promise<[Recording, Partial<AddOnReport>]> {
  const files = await filesOf(addOn, recording.id, target.context.signal);
  const { dialect, sets, inStatedWorld, elsewhere } = await read(files, target);
  const given = baseName(addOn.name.replace(/\/+$/, "")).replace(/\.(json|txt|csv)$/i, "");
  const taken = [...recording.cuboids.sources, ...(recording.addOns ?? []).flatMap(({ source }) => source ?? [])];
  const source = unusedName(given || "detections", taken);
  const patches = sets.map((set, at) => patchOf(at === 0 ? source : unusedName(`${source} (${set.part})`, taken), set));
  const patched = applyPatches(
    recording,
    inStatedWorld ? patches.map((one) => inNewWorld(stated, recording, one)) : patches,
  );
  const listed = patches.reduce((sum, { cuboids }) => sum + cuboids.length, 0);
  const count = patched.cuboids.timesUs.length - recording.cuboids.timesUs.length;
  if (count === 0 && listed > 0)
    throw new Error(`its boxes cannot be placed, because ${sets[0].frame} has no pose at their times`);
  if (count < listed)
    target.context.problem(
      `${addOn.name}: ${listed - count} of its boxes are left out, because ${sets[0].frame} has no pose at their time.`,
    );
  const effect = `${count} cuboids as "${source}"${elsewhere ? ` (${elsewhere} of it are for other frames)` : ""}`;
  const labelled = { source, timesUs: sets[0].frames.map(({ timeUs }) => timeUs) };
  return [
    { ...patched, patches: undefined, labelled: [...(recording.labelled ?? []), labelled] },
    { dialect, source, status: "applied", effects: [effect] },
  ];
}

/**
 * A recording with a source of cuboids for each of the detections among its add-ons. `recording` has the others
 * already, and `stated` has none. Detections that cannot be used change nothing, and are a problem.
 */
export async function withDetections(
  stated: Recording,
  recording: Recording,
  addOns: readonly AddOn[],
  conventions: ResultConventions,
  context: OpenContext,
): Promise<Recording> {
  let result = recording;
  for (const [place, addOn] of addOns.entries()) {
    if (addOn.kind !== "detections") continue;
    const { name } = addOn;
    const choose: Target["choose"] = (choice) => {
      if (choice.options.length < 2) return choice.value;
      const general = context.answer(choice.key);
      const value = choice.options.find((option) => option === general) ?? choice.value;
      return context.choose({
        ...choice,
        value,
        key: `${choice.key}.${baseName(name)}`,
        label: `${baseName(name)}: ${choice.label}`,
      });
    };
    const report: AddOnReport = { name, kind: "detections", given: true, status: "failed", effects: [] };
    try {
      const [patched, outcome] = await layOver(addOn, stated, result, {
        recording: result,
        conventions,
        context,
        choose,
      });
      Object.assign(report, outcome);
      result = {
        ...patched,
        facts: [...patched.facts, ["Detections", `${name} (${report.dialect}) gives ${report.effects}`]],
      };
    } catch (error) {
      rethrowUnlessDamage(error, context.signal);
      const cause = messageOf(error);
      report.message = cause.split(": ")[0].endsWith(baseName(name)) ? cause : `${name}: ${cause}`;
      report.fitsNoFrame = error instanceof NoFrameError;
      context.problem(report.message);
    }
    const reports = result.addOns ?? [];
    // Those that were given are listed in their order, after those that were found.
    result = { ...result, addOns: reports.toSpliced(reports.filter(({ given }) => !given).length + place, 0, report) };
  }
  return result;
}
