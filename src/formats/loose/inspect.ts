import { type CloudEncoding, cloudEncodingOf, readCloudFile } from "../../codecs/clouds/cloudFile";
import { positionColumns } from "../../codecs/clouds/columns";
import { FLOAT_BYTES } from "../../codecs/clouds/floatRows";
import { fittingWidths, guessFloatColumns, guessFloatWidth, sampleFloats } from "../../codecs/clouds/floatWidth";
import { parsePlyHeader } from "../../codecs/clouds/plyHeader";
import { utf8Bytes } from "../../codecs/text/text";
import type { DecodedCloud } from "../../data/points";
import { naming } from "../../io/errors";
import { type FileRef, fileSize, readRange } from "../../io/file";
import { chooseNumberType, statedType } from "../common/scanFiles";
import type { OpenContext } from "../format";
import { decodeCloud, type Reading } from "./decode";
import { isHeaderless } from "./plausible";
import { sampleTextCloud, WHOLE_TEXT_BYTES } from "./textSample";

/** What one file shows about its whole series. */
export interface SeriesTraits {
  /** As `Recording.format` names it. */
  format: string;
  reading: Reading;
  /** Only some of the points of a large table, and left out for a large file that describes itself. */
  cloud?: DecodedCloud;
  hasFaces?: boolean;
}

/** A file up to this size is decoded on opening, so that damage ends in an error and not in an empty view. */
const TRIAL_BYTES = 32 << 20;
const HEAD_BYTES = 1 << 16;

const namesIn = (answer: string | undefined): string[] => answer?.match(/[^\s,;]+/g) ?? [];

/** Degrees are measured from the middle of the first file, which must then be decoded however large it is. */
const isInDegrees = (context: OpenContext): boolean => context.answer("units")?.toLowerCase() === "degrees";

function chooseColumns(guess: string[], context: OpenContext): string[] {
  return context.chooseTyped({
    key: "columns",
    label: "Columns",
    value: guess,
    hint: "The file does not name its columns, so they are guessed from the values. Known names: x y z intensity red green blue nx ny nz ring label; _ leaves one out.",
    form: `${guess.length} names that include x and y`,
    parse(answer): string[] | undefined {
      const names = namesIn(answer);
      return names.length === guess.length && positionColumns(names) ? names : undefined;
    },
    write: (names) => names.join(" "),
  });
}

async function inspectHeaderless(file: FileRef, context: OpenContext): Promise<SeriesTraits> {
  const sample = await sampleFloats(file, context.signal, statedType(context));
  const guess = await naming(file.path, () => guessFloatWidth(sample));
  const typed = [Number(context.answer("width")), namesIn(context.answer("columns")).length].filter(
    (width) => Number.isInteger(width) && width >= 2 && sample.fileBytes % (width * FLOAT_BYTES[sample.type]) === 0,
  );
  const widths = [...new Set([guess, ...typed, ...fittingWidths(sample)])].sort((a, b) => a - b);
  const hint = `The file has no header. Its ${sample.type} values best fit rows of ${guess}, which is a guess.`;
  const offer = {
    key: "width",
    label: "Values per point",
    value: String(typed[0] ?? guess),
    options: widths.map(String),
    hint,
  };
  const width = Number(context.choose(offer));
  const columnNames = chooseColumns(guessFloatColumns(sample, width), context);
  const type = chooseNumberType(sample.type, context);
  const isStated = ["width", "columns", "number-type"].some((key) => context.answer(key) !== undefined);
  const reading = { columnNames, rows: { names: columnNames, type, isStated } };
  const cloud =
    sample.fileBytes <= TRIAL_BYTES || isInDegrees(context)
      ? await decodeCloud({ ...reading, file }, context.signal)
      : undefined;
  return { format: "bin", reading, cloud };
}

async function trial(file: FileRef, encoding: CloudEncoding, context: OpenContext): Promise<DecodedCloud | undefined> {
  const { signal } = context;
  const fileBytes = await fileSize(file, signal);
  if (encoding === "text" && fileBytes > WHOLE_TEXT_BYTES) return sampleTextCloud(file, fileBytes, signal);
  // Only an array's values show what its unnamed columns hold.
  const needsValues = encoding === "npy" || isInDegrees(context);
  return needsValues || fileBytes <= TRIAL_BYTES ? readCloudFile(file, signal) : undefined;
}

/** Throws where the file cannot be used. */
export async function inspect(file: FileRef, context: OpenContext): Promise<SeriesTraits> {
  const { signal } = context;
  context.progress(`Reading ${file.path}`);
  if (await isHeaderless(file, signal)) return inspectHeaderless(file, context);
  const head = await readRange(file, 0, HEAD_BYTES, signal);
  const encoding = cloudEncodingOf(file.path, head);
  const cloud = await trial(file, encoding, context);
  const elements = encoding === "ply" ? await naming(file.path, () => parsePlyHeader(utf8Bytes(head)).elements) : [];
  const hasFaces = elements.some(({ name, count }) => count > 0 && (name === "face" || name === "tristrips"));
  const columnNames = cloud?.columnNames && chooseColumns(cloud.columnNames, context);
  return {
    format: encoding === "text" ? "text-cloud" : encoding,
    reading: { columnNames },
    cloud,
    hasFaces,
  };
}
