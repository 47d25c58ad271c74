import type { Command } from "commander";
import { guardTarget } from "./guardTarget";
import { addInputOptions, addOnPaths, findSequences, type InputFlags, openChosen } from "./input";
import { printJson, printNotes, terminalMonitor } from "./terminal";
import { writeWhole } from "./writeWhole";

async function run(path: string, flags: InputFlags & { out?: string }): Promise<void> {
  const { out } = flags;
  if (out === "") throw new Error("--out needs the name of a file.");
  const catalogue = await findSequences([path], { ...terminalMonitor, asRig: true });
  const { recording, notes } = await openChosen(catalogue, { ...flags, listsChoices: true });
  const { rigFileOf, rigFileText } = await import("../formats/addons/rigFile/write");
  const text = rigFileText(rigFileOf(recording, { withFiles: true }));
  if (out === undefined) printJson(text.trimEnd());
  else {
    guardTarget(out, [path, ...addOnPaths(flags).map((addOn) => addOn.path)], recording);
    await writeWhole(out, [new TextEncoder().encode(text)]);
  }
  const { id, format, ownFolder, addOns = [], problems } = recording;
  const remarks = problems.map(({ message }) => message);
  if (catalogue.sequences.length > 1 && flags.sequence === undefined)
    remarks.push(`This is ${id}, the first of ${catalogue.sequences.length} sequences; --sequence picks another.`);
  if (!ownFolder)
    remarks.push(`${id} has the layout ${format}, so the draft holds only its calibration. Use it with --calibration.`);
  if (addOns.some(({ kind, given }) => given && kind === "trajectory"))
    remarks.push("A rig file names only files below its folder. Move the trajectory there to have it in the draft.");
  printNotes([...notes, ...remarks]);
}

export function addInitCommand(program: Command): void {
  const command = program
    .command("init")
    .description("draft a rig file from what a folder holds")
    .argument("<path>", "a folder or its URL")
    .option("--out <file>", "where to save it, such as PATH/rig.json (default: print it)");
  addInputOptions(command).action(run);
}
