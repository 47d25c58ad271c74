import { cloudEncodingOf } from "../../codecs/clouds/cloudFile";
import { plainName } from "../../codecs/clouds/columns";
import { guessFloatWidth, sampleFloats } from "../../codecs/clouds/floatWidth";
import { checkPointArray } from "../../codecs/clouds/npyCloud";
import { readTextRows } from "../../codecs/clouds/textCloud";
import { LAYOUT_SAMPLE_BYTES, sniffTextLayout, type TextLayout } from "../../codecs/clouds/textLayout";
import { parseNpyHeader } from "../../codecs/containers/npy";
import { refuseNonText, utf8Bytes } from "../../codecs/text/text";
import { naming } from "../../io/errors";
import { refuseFailedDownload } from "../../io/failedDownloads";
import { extensionOf, type FileRef, readRange, stemOf } from "../../io/file";

const POSE_COLUMN = /^(q[wxyz0-4]|quat|rotation|orientation|yaw$|heading$)/;
const OTHER_TABLE =
  /calib|intrinsic|extrinsic|(^|[^a-z])(poses?|trajectory|groundtruth|timestamps|times|imu|gps|oxts)([^a-z]|$)/i;
/** x y z, intensity, colour, normal and a label. A flat pose matrix has 12. */
const MOST_UNNAMED_COLUMNS = 11;

function isMatrix(columns: Float64Array[]): boolean {
  const rows = columns[0].length;
  if (rows < 3 || rows > 4 || columns.length < rows || columns.length > 4) return false;
  const isHomogeneous =
    [0, 1].every((column) => columns[column][rows - 1] === 0) && columns.some((column) => column[rows - 1] === 1);
  const [a, b] = columns.map((column) => [...column.subarray(0, 3)]);
  const dot = (u: number[], v: number[]): number => u[0] * v[0] + u[1] * v[1] + u[2] * v[2];
  return isHomogeneous || Math.hypot(dot(a, a) - 1, dot(b, b) - 1, dot(a, b)) < 1e-3;
}

function endsInQuaternions(columns: Float64Array[]): boolean {
  const parts = columns.slice(-4);
  const isUnit = (row: number): boolean => Math.abs(Math.hypot(...parts.map((part) => part[row])) - 1) < 1e-3;
  // A normal beside a curvature of about zero has unit length too, but there the last column is the small one.
  return (
    columns.length >= 7 &&
    parts[0].every((_, row) => isUnit(row)) &&
    (columns.length === 8 || parts[3].some((value) => Math.abs(value) > 0.5))
  );
}

/** Time stamps or frame numbers: the first column only ever rises, and is huge or counts rows. */
function isLog([first]: Float64Array[]): boolean {
  const rises = first.length > 1 && first.every((value, row) => row === 0 || value > first[row - 1]);
  return rises && (first[0] > 1e8 || (first.length >= 20 && first.every((value, row) => value === first[0] + row)));
}

/** What a table of numbers is, if it is evidently something other than points. */
function otherKindOf(layout: TextLayout, columns: Float64Array[], name: string): string | undefined {
  if (layout.names)
    return layout.names.some((column) => POSE_COLUMN.test(plainName(column))) ? "a list of poses or boxes" : undefined;
  if (layout.otherHeader) return `a table of ${layout.otherHeader.slice(0, 4).join(", ")} without x, y and z`;
  if (isMatrix(columns)) return "a matrix";
  if (endsInQuaternions(columns)) return "a list of poses";
  if (isLog(columns)) return "a log";
  const tooFew = columns.length < 3 ? columns[0].length < 20 : columns[0].length < 3;
  return tooFew || columns.length > MOST_UNNAMED_COLUMNS || (OTHER_TABLE.test(name) && !/cloud|scan|points/i.test(name))
    ? "another kind of table"
    : undefined;
}

function checkTable(file: FileRef, head: Uint8Array): void {
  refuseNonText(head);
  const text = utf8Bytes(head);
  const sample =
    head.length < LAYOUT_SAMPLE_BYTES ? text : text.subarray(0, Math.max(text.lastIndexOf(10), text.lastIndexOf(13)));
  const layout = sniffTextLayout(sample);
  const kind = otherKindOf(layout, readTextRows(sample, layout).columns, stemOf(file.path));
  if (kind) throw new Error(`it looks like ${kind}, not a point cloud; to open it as one, rename it to .xyz`);
}

export async function isHeaderless(file: FileRef, signal?: AbortSignal): Promise<boolean> {
  return (
    extensionOf(file.path) === "bin" && cloudEncodingOf(file.path, await readRange(file, 0, 4096, signal)) === "text"
  );
}

/** For a file whose extension says nothing. Reads little, and throws with the reason when it does not hold points. */
export function checkHoldsPoints(file: FileRef, signal?: AbortSignal): Promise<void> {
  return naming(file.path, async () => {
    if (await isHeaderless(file, signal)) return void guessFloatWidth(await sampleFloats(file, signal));
    const head = await readRange(file, 0, LAYOUT_SAMPLE_BYTES, signal);
    refuseFailedDownload(head);
    const encoding = cloudEncodingOf(file.path, head);
    if (encoding === "text") checkTable(file, head);
    if (encoding === "npy") checkPointArray(parseNpyHeader(head));
  });
}
