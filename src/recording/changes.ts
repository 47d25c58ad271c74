import { baseName } from "../io/file";
import type { Outline } from "./model";

/** A sentence for each add-on that is in effect. It has the file's name, but not where that lies. */
export function addOnSentences({ addOns = [] }: Outline): string[] {
  return addOns
    .filter(({ given, effects }) => given && effects.length > 0)
    .map(({ name, effects }) => `${baseName(name)} gives ${effects.join(", ")}.`);
}

/** How a recording differs from its files, for what is saved from it. */
export function changesOf(recording: Outline): string[] {
  return [
    ...addOnSentences(recording).map((sentence) => `Add-on: ${sentence}`),
    ...(recording.patches ?? []).map((sentence) => `What If: ${sentence}`),
  ];
}
