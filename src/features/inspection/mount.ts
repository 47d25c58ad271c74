import type { Pose } from "../../geometry/pose";
import type { Mount } from "../../recording/poses";

/** A mount as it is copied, under a name that gives its direction. */
export function copiedMount({ onRig, targetFromSource }: Mount): Record<string, number[][]> {
  return { [onRig ? "rigFromSensor" : "worldFromSensor"]: matrixRows(targetFromSource) };
}

function matrixRows(pose: Pose): number[][] {
  return [
    ...[0, 4, 8].map((at) => Array.from(pose.subarray(at, at + 4), (value) => Number(value.toFixed(9)))),
    [0, 0, 0, 1],
  ];
}

/** Indented, with each list of numbers on one line. */
export function toJson(value: unknown): string {
  const text = JSON.stringify(
    value,
    (_, part) => (ArrayBuffer.isView(part) ? `a table of ${part.byteLength} bytes` : part),
    2,
  );
  return text.replace(/\[\s+([-\d.e+,\s]+?)\s+\]/g, (_, numbers: string) => `[${numbers.replace(/\s+/g, " ")}]`);
}
