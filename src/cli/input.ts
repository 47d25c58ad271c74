import { type Command, InvalidArgumentError } from "commander";
import { type Catalogue, discover } from "../formats/discover";
import type { OpenOptions } from "../formats/format";
import { type Opened, openRecording } from "../formats/open";
import { openDiskPath } from "../io/disk";
import type { Folder } from "../io/folder";
import { openUrl } from "../io/http/open";
import { terminalMonitor } from "./terminal";

/** What commander makes of the options that `addInputOptions` adds. */
export interface InputFlags {
  sequence?: string;
  poses?: string;
  intrinsics?: string;
  masks?: string;
  cuboids?: string;
  rigFrameId?: string;
  worldFrameId?: string;
  set?: Record<string, string>;
}

function addSetting(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const equals = text.indexOf("=");
  if (equals < 1) throw new InvalidArgumentError("Write it as key=value.");
  return { ...earlier, [text.slice(0, equals)]: text.slice(equals + 1) };
}

/** The options that hold for every command. */
export function addInputOptions(command: Command): Command {
  return command
    .option("--sequence <id>", "which of several sequences")
    .option("--poses <name>", "which set of poses")
    .option("--intrinsics <name>", "which set of intrinsics")
    .option("--masks <name>", 'which set of masks, or "none"')
    .option("--cuboids <name>", 'which set of cuboids, or "none"')
    .option("--rig-frame-id <name>", "the rig's frame in the pose graph")
    .option("--world-frame-id <name>", "the world's frame in the pose graph")
    .option("--set <key=value>", "any other choice that info lists; may be repeated", addSetting);
}

/** The choices that were made, and no key for the others. */
export function openOptionsOf(flags: InputFlags): OpenOptions {
  const { poses, intrinsics, masks, cuboids, rigFrameId, worldFrameId } = flags;
  const named = { poses, intrinsics, masks, cuboids, "rig-frame-id": rigFrameId, "world-frame-id": worldFrameId };
  return { ...flags.set, ...Object.fromEntries(Object.entries(named).filter(([, value]) => value !== undefined)) };
}

export function isUrl(path: string): boolean {
  return /^[a-z][a-z0-9+.-]+:\/\//i.test(path);
}

function openPath(path: string, signal?: AbortSignal): Promise<Folder> {
  // An unset shell variable would otherwise stand for the working folder.
  if (path === "") throw new Error("A PATH is empty.");
  if (!isUrl(path)) return openDiskPath(path);
  const { HF_TOKEN, AWS_REGION, AWS_DEFAULT_REGION } = process.env;
  return openUrl(path, { token: HF_TOKEN || undefined, region: AWS_REGION || AWS_DEFAULT_REGION || undefined, signal });
}

/** The sequences in some folders, files or URLs, without opening them. */
export async function findSequences(paths: readonly string[], monitor = terminalMonitor): Promise<Catalogue> {
  return discover(await Promise.all(paths.map(async (path) => openPath(path, monitor.signal))), monitor);
}

/** Opens the sequence that the flags name, else the first. */
export function openChosen(catalogue: Catalogue, flags: InputFlags, monitor = terminalMonitor): Promise<Opened> {
  return openRecording(catalogue, { ...monitor, sequence: flags.sequence, options: openOptionsOf(flags) });
}
