import { extensionOf, type FileRef, stemOf } from "../../io/file";
import type { Frame, Sensor } from "../../recording/model";
import type { Stored } from "../../recording/payload";
import type { TypedOffer } from "../choices";
import type { VideoFile } from "../common/videoFile";
import { payloadOf } from "../decoder";
import { attempt, type OpenContext } from "../format";
import { CLOUD, type Reading } from "../loose/decode";
import { inspect } from "../loose/inspect";
import type { NamedFiles } from "./times";

/** One sensor of an own folder, before its files have times. */
export interface SensorFiles extends NamedFiles {
  kind: "camera" | "lidar" | "radar";
  /** As a rig file would name the files and the table. */
  pattern: string | string[];
  tablePath?: string;
  columns?: string[];
  irregular?: boolean;
  startUs?: number;
  framesPerSecond?: number;
  videoFile?: VideoFile;
}

/** These describe themselves, so nothing of them is read on opening. */
const SELF_DESCRIBING = ["pcd", "ply", "las", "laz"];
const FILES_TRIED = 3;

/** Gives each of several sensors its own keys, and lets the rig file's columns stand as an answer. */
function contextFor({ id, columns }: SensorFiles, isOnly: boolean, context: OpenContext): OpenContext {
  const own = <T extends { key: string; label: string }>(offer: T): T =>
    isOnly ? offer : { ...offer, key: `${offer.key}.${id}`, label: `${offer.label} (${id})` };
  const stated = (key: string): string | undefined => (key === "columns" ? columns?.join(" ") : undefined);
  return {
    ...context,
    answer: (key) => context.answer(own({ key, label: "" }).key) ?? stated(key),
    choose: (offer) => context.choose(own(offer)),
    chooseTyped<T>(offer: TypedOffer<T>): T {
      const text = stated(offer.key);
      const value = text === undefined ? offer.value : offer.parse(text);
      if (value === undefined)
        context.problem(`rig.json: sensors.${id}.columns should be ${offer.form}, so they are guessed.`);
      return context.chooseTyped({ ...own(offer), value: value ?? offer.value });
    },
  };
}

export async function readingOf(sensor: SensorFiles, isOnly: boolean, context: OpenContext): Promise<Reading> {
  if (sensor.kind === "camera" || SELF_DESCRIBING.includes(extensionOf(sensor.files[0].path))) return {};
  for (const file of sensor.files.slice(0, FILES_TRIED)) {
    const traits = await attempt(context, () => inspect(file, contextFor(sensor, isOnly, context)));
    if (traits) return traits.reading;
  }
  return {};
}

/** Without `timesUs`, its frames follow `afterUs` and have no pose, so that nothing is laid over them. */
export function sensorOf(
  { id, kind, files, videoFile }: SensorFiles,
  reading: Reading,
  timesUs: number[] | undefined,
  afterUs: number,
): Sensor {
  const storedOf = (file: FileRef): Stored =>
    kind === "camera" ? file : payloadOf(CLOUD, file.path, { ...reading, file });
  const frames = files.map((file, at): Frame => {
    const timeUs = timesUs?.[at] ?? afterUs + (at + 1) * 100_000;
    const content = videoFile
      ? { stored: videoFile.frames[at].stored }
      : { name: stemOf(file.path), stored: storedOf(file) };
    const frame = { startUs: timeUs, endUs: timeUs, ...content };
    return timesUs ? frame : { ...frame, worldFromRig: null };
  });
  frames.sort((a, b) => a.startUs - b.startUs);
  return kind === "camera"
    ? { id, kind, video: videoFile?.video, shutter: "global", masks: [], frames }
    : { id, kind, frames };
}
