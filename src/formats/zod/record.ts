import * as v from "valibot";
import { checked, namedEntries } from "../../codecs/text/json";
import { parseJson, readText } from "../../codecs/text/text";
import { naming } from "../../io/errors";
import { baseName, type FileRef, fileSize } from "../../io/file";
import type { Folder } from "../../io/folder";
import { attempt, type OpenContext } from "../format";
import { INDEX_FILE, timeUsIn } from "./layout";

const time = v.pipe(v.string(), v.transform(timeUsIn), v.number("it is not an ISO time"));
const FRAMES = v.nullish(
  v.record(v.string(), v.array(v.object({ filepath: v.string(), time, is_compensated: v.nullish(v.boolean()) }))),
  {},
);
const RECORD = v.object({ keyframe_time: time, camera_frames: FRAMES, lidar_frames: FRAMES });
const INDEX = namedEntries(v.array(v.looseObject({ id: v.string() })));

/** What `info.json` or the index says about one frame, sequence or drive. Times are microseconds. */
export type ZodRecord = v.InferOutput<typeof RECORD>;

/** An index is parsed whole, so a larger one is passed over. */
const LARGEST_INDEX_BYTES = 400e6;

/** The devkit's serialiser can write either spelling of the keys. */
function snakeCased(value: unknown, depth = 0): unknown {
  if (typeof value !== "object" || value === null || depth > 4) return value;
  if (Array.isArray(value)) return value.map((entry) => snakeCased(entry, depth + 1));
  const snake = (key: string): string => key.replace(/(?<=[a-z])[A-Z]/g, "_$&").toLowerCase();
  return Object.fromEntries(Object.entries(value).map(([key, entry]) => [snake(key), snakeCased(entry, depth + 1)]));
}

async function fromIndex(file: FileRef, id: string, context: OpenContext): Promise<ZodRecord | undefined> {
  if ((await fileSize(file, context.signal)) > LARGEST_INDEX_BYTES) return undefined;
  context.progress(`Reading ${baseName(file.path)}`);
  const splits = await readText(file, (text) => checked(INDEX, parseJson(text)), context.signal);
  const record = splits.flatMap(([, records]) => records).find((entry) => entry.id === id);
  return record && naming(file.path, () => checked(RECORD, snakeCased(record)));
}

export async function readRecord(folder: Folder, context: OpenContext): Promise<ZodRecord | undefined> {
  const own = await folder.file("info.json");
  const parse = (text: string): ZodRecord => checked(RECORD, snakeCased(parseJson(text)));
  let record = own && (await attempt(context, () => readText(own, parse, context.signal)));
  const kind = folder.parent?.name.toLowerCase().replace("single_", "");
  const beside = (!record && (await folder.parent?.parent?.list())?.files) || [];
  // In reverse, so that the mini index is tried before the full one.
  for (const index of beside.filter(({ path }) => INDEX_FILE.exec(baseName(path))?.[1] === kind).reverse()) {
    record ??= await attempt(context, () => fromIndex(index, folder.name, context));
  }
  return record;
}
