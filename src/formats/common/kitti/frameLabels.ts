import type { OpenContext } from "../../format";
import { readEach } from "../readRows";
import { type FrameLabel, parseLabels, settleScores, sourceNamer } from "./labels";
import type { LabelFolder } from "./results";

/** The files of the frames that are shown. */
export function filesOf<T>(files: Map<number, T>, shown: { has(frame: number): boolean }): Map<number, T> {
  return new Map([...files].filter(([frame]) => shown.has(frame)));
}

/** Every row of folders that hold one label file per frame. */
export async function readFrameLabels(
  folders: LabelFolder[],
  shown: { has(frame: number): boolean },
  context: OpenContext,
): Promise<FrameLabel[]> {
  const found: FrameLabel[][] = [];
  for (const { name, files } of folders) {
    const byFrame = await readEach(filesOf(files, shown), `boxes in ${name}`, parseLabels, context);
    const all = [...byFrame.values()].flat();
    settleScores(name, all, context);
    const sourceOf = sourceNamer(name, all);
    for (const [frame, labels] of byFrame) {
      found.push(labels.map((label, at) => ({ ...label, frame, source: sourceOf(label), trackId: `${frame}-${at}` })));
    }
  }
  return found.flat();
}
