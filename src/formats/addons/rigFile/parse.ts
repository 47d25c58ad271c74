import * as v from "valibot";
import { parseJson } from "../../../codecs/text/text";
import { RIG_FILE, type RigFile } from "./schema";

/** Valibot leaves these out of a record without a word. */
const RESERVED_IDS = ["__proto__", "constructor", "prototype"];

export function isRigFile(text: string): boolean {
  return /^\s*(\/\/.*\s*)*\{/.test(text) && /"rigscope"\s*:/i.test(text);
}

function sentenceOf(issue: v.BaseIssue<unknown>, above: string[] = []): string {
  const keys = [...above, ...(issue.path ?? []).map(({ key }) => String(key))];
  // Of the forms that a value may take, the one that it comes nearest to is the one that was meant.
  const [nearest] = (issue.issues ?? [])
    .filter(({ path, kind }) => path || kind === "validation")
    .sort((a, b) => (b.path?.length ?? 0) - (a.path?.length ?? 0));
  if (nearest) return sentenceOf(nearest, keys);
  const place = keys.join(".") || "the content";
  if (issue.expected === "never")
    return `${place} is ${issue.type === "strict_tuple" ? "one number too many" : "not a key of a rig file"}`;
  if (issue.received === "undefined") return `${place} is missing`;
  if (place === "rigscope") return `rigscope is ${issue.received.slice(0, 20)}, but this Rigscope reads version 1`;
  if (issue.type.endsWith("length"))
    return issue.input === ""
      ? `${place} is empty`
      : `${place} should have ${issue.expected} entries, but has ${issue.received}`;
  return `${place} should be ${issue.expected ?? "finite"}, but is ${issue.received.slice(0, 60)}`;
}

/** Errors name the key. */
export function parseRigFile(text: string): RigFile {
  const document = parseJson(text);
  const result = v.safeParse(RIG_FILE, document);
  if (!result.success) {
    // A misspelt key is also a missing one, and the misspelling is the news.
    const sentences = result.issues.map((issue) => sentenceOf(issue));
    const isVersion = sentences[0].startsWith("rigscope ");
    throw new Error((!isVersion && sentences.find((one) => one.endsWith("of a rig file"))) || sentences[0]);
  }
  const { sensors = {} } = document as RigFile;
  if (Array.isArray(sensors)) throw new Error("sensors should be an object whose keys are the sensors' ids");
  const reserved = RESERVED_IDS.find((id) => Object.hasOwn(sensors, id));
  if (reserved) throw new Error(`sensors.${reserved} cannot be a sensor's id`);
  for (const [id, sensor] of Object.entries(sensors)) {
    if (sensor.parentFromSensor && sensor.sensorFromParent)
      throw new Error(`sensors.${id} has both parentFromSensor and sensorFromParent; keep one`);
    if (sensor.parent && !sensor.parentFromSensor && !sensor.sensorFromParent)
      throw new Error(`sensors.${id}.parent needs parentFromSensor or sensorFromParent beside it`);
  }
  return result.output;
}

/** The parts of a path in a rig file. Throws for one that leaves the file's folder. */
export function pathParts(path: string, key: string): string[] {
  const parts = path.split(/[/\\]/).filter((part) => part !== "" && part !== ".");
  if (/^([/\\]|[a-z][a-z\d+.-]*:[/\\])/i.test(path) || parts.includes("..") || parts.length === 0)
    throw new Error(
      `${key} is "${path.slice(0, 80)}", but a path must be relative and stay below the rig file's folder`,
    );
  return parts;
}
