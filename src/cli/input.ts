import { stat } from "node:fs/promises";
import { basename, resolve, sep } from "node:path";
import { type Command, InvalidArgumentError } from "commander";
import type { AddOn, AddOnKind } from "../formats/addons/addOn";
import { type Catalogue, discover, type Search } from "../formats/discover";
import type { OpenOptions } from "../formats/format";
import { type Opened, openRecording } from "../formats/open";
import { onDisk, openDiskPath } from "../io/disk";
import { InputError, messageOf } from "../io/errors";
import type { Folder } from "../io/folder";
import { openUrl } from "../io/http/open";
import { rethrowUnlessDamage } from "../io/passing";
import type { AddOnReport } from "../recording/model";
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
  calibration?: string[];
  trajectory?: string;
  detections?: string[];
}

function addSetting(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const equals = text.indexOf("=");
  if (equals < 1) throw new InvalidArgumentError("Write it as key=value.");
  return { ...earlier, [text.slice(0, equals)]: text.slice(equals + 1) };
}

export function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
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
    .option(
      "--calibration <file>",
      "lenses, mounts and clock offsets to use; may be repeated, and the last wins",
      collect,
    )
    .option("--trajectory <file>", "a path to use for the rig; --set trajectory-frame=ID says whose it is")
    .option("--detections <path>", "a file or a folder of detections, as a source of cuboids; may be repeated", collect)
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
export async function findSequences(paths: readonly string[], monitor: Search = terminalMonitor): Promise<Catalogue> {
  return discover(await Promise.all(paths.map(async (path) => openPath(path, monitor.signal))), monitor);
}

/** The add-ons that the flags name, in the order in which they apply. */
export function addOnPaths({
  calibration = [],
  trajectory,
  detections = [],
}: InputFlags): { kind: AddOnKind; path: string }[] {
  return [
    ...calibration.map((path) => ({ kind: "calibration" as const, path })),
    ...(trajectory === undefined ? [] : [{ kind: "trajectory" as const, path: trajectory }]),
    ...detections.map((path) => ({ kind: "detections" as const, path })),
  ];
}

export async function addOnAt(kind: AddOnKind, path: string, signal?: AbortSignal): Promise<AddOn> {
  if (path === "") throw new Error(`--${kind} needs the name of a file.`);
  if (!isUrl(path) && (await onDisk(path, () => stat(path))).isDirectory()) {
    if (kind !== "detections") throw new InputError(path, `it is a folder, but --${kind} takes a file`);
    return { kind, name: basename(resolve(path)), source: { folder: await openPath(path) } };
  }
  const beside = await openPath(path, signal);
  const { files, folders } = await beside.list();
  if (files.length !== 1 || folders.length > 0) {
    if (kind !== "detections") throw new InputError(path, `it is a folder, but --${kind} takes a file`);
    return { kind, name: beside.name, source: { folder: beside } };
  }
  // A URL may hold a signature.
  return { kind, name: isUrl(path) ? files[0].path : path.replaceAll(sep, "/"), source: { file: files[0], beside } };
}

/** An add-on that cannot be used. It is no damage of a sequence, so it ends the command. */
export class AddOnError extends Error {}

/** All sequences of a catalogue share them, so that a large results file is searched once. */
const addOnsOf = new WeakMap<Catalogue, Map<string, Promise<AddOn>>>();

/**
 * Opens the sequence that the flags name, else the first. An add-on that fails is an error, and so is one that needs
 * an answer, unless the command `listsChoices`. Detections need not fit a sequence that `isOneOfMany`.
 */
export async function openChosen(
  catalogue: Catalogue,
  flags: InputFlags & { listsChoices?: boolean; isOneOfMany?: boolean },
  monitor = terminalMonitor,
): Promise<Opened> {
  const known = addOnsOf.get(catalogue) ?? new Map<string, Promise<AddOn>>();
  addOnsOf.set(catalogue, known);
  const addOns = await Promise.all(
    addOnPaths(flags).map(({ kind, path }) => {
      const addOn = known.get(`${kind} ${path}`) ?? addOnAt(kind, path, monitor.signal);
      known.set(`${kind} ${path}`, addOn);
      return addOn;
    }),
  ).catch((error) => {
    rethrowUnlessDamage(error);
    throw new AddOnError(messageOf(error));
  });
  const opened = await openRecording(catalogue, {
    ...monitor,
    sequence: flags.sequence,
    options: openOptionsOf(flags),
    addOns,
  });
  const { recording, notes, besideNote } = opened;
  const stops = ({ given, status, fitsNoFrame }: AddOnReport): boolean =>
    given && !(fitsNoFrame && flags.isOneOfMany) && (status === "failed" || (status === "asks" && !flags.listsChoices));
  const stopped = recording.addOns?.find(stops);
  if (stopped) throw new AddOnError(stopped.message);
  return { recording, notes: besideNote ? [...notes, besideNote] : notes };
}
