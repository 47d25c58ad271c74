import { type CloudEncoding, cloudEncodingOf, readCloudFile } from "../../codecs/clouds/cloudFile";
import { positionColumns } from "../../codecs/clouds/columns";
import { fittingWidths, guessFloatColumns, guessFloatWidth, sampleFloats } from "../../codecs/clouds/floatWidth";
import { parsePlyHeader } from "../../codecs/clouds/plyHeader";
import { utf8Bytes } from "../../codecs/text/text";
import type { DecodedCloud } from "../../data/points";
import { naming } from "../../io/errors";
import { type FileRef, fileSize, readRange } from "../../io/file";
import type { Choice } from "../../recording/model";
import { pickOption } from "../common/pickOption";
import type { OpenContext, OpenOptions } from "../format";
import { decodeCloud, type Reading } from "./decode";
import { isHeaderless } from "./plausible";
import { sampleTextCloud, WHOLE_TEXT_BYTES } from "./textSample";

/** What one file shows about its whole series. */
export interface SeriesTraits {
  /** As `Recording.format` names it. */
  format: string;
  reading: Reading;
  choices: Choice[];
  /** Only some of the points of a large table, and left out for a large file that describes itself. */
  cloud?: DecodedCloud;
  hasFaces?: boolean;
}

/** A file up to this size is decoded on opening, so that damage ends in an error and not in an empty view. */
const TRIAL_BYTES = 32 << 20;
const HEAD_BYTES = 1 << 16;

const namesIn = (answer: string | undefined): string[] => answer?.match(/[^\s,;]+/g) ?? [];

function chooseColumns(guess: string[], options: OpenOptions, context: OpenContext): [string[], Choice] {
  const typed = namesIn(options.columns);
  const fits = typed.length === guess.length && positionColumns(typed) !== undefined;
  if (typed.length > 0 && !fits) {
    context.problem(
      `columns should be ${guess.length} names that include x and y, but is "${options.columns}"; they are guessed.`,
    );
  }
  const names = fits ? typed : guess;
  const hint =
    "The file does not name its columns, so they are guessed from the values. Known names: x y z intensity red green blue nx ny nz ring label; _ leaves one out.";
  return [names, { key: "columns", label: "Columns", value: names.join(" "), hint }];
}

async function inspectHeaderless(file: FileRef, options: OpenOptions, context: OpenContext): Promise<SeriesTraits> {
  const sample = await sampleFloats(file, context.signal);
  const guess = await naming(file.path, () => guessFloatWidth(sample));
  const typed = [Number(options.width), namesIn(options.columns).length].filter(
    (width) => Number.isInteger(width) && width >= 2 && sample.fileBytes % (width * 4) === 0,
  );
  const widths = [...new Set([guess, ...typed, ...fittingWidths(sample.fileBytes)])].sort((a, b) => a - b);
  const hint = `The file has no header. Its float32 values best fit rows of ${guess}, which is a guess.`;
  const offer = {
    key: "width",
    label: "Values per point",
    value: String(typed[0] ?? guess),
    options: widths.map(String),
    hint,
  };
  const width = pickOption(offer, options, context);
  const [columnNames, columns] = chooseColumns(guessFloatColumns(sample, Number(width.value)), options, context);
  const reading = { headerless: true, columnNames };
  const cloud =
    sample.fileBytes <= TRIAL_BYTES || options.units
      ? await decodeCloud({ ...reading, file, path: file.path }, context.signal)
      : undefined;
  return { format: "bin", reading, choices: [width, columns], cloud };
}

async function trial(
  file: FileRef,
  encoding: CloudEncoding,
  { units }: OpenOptions,
  signal?: AbortSignal,
): Promise<DecodedCloud | undefined> {
  const fileBytes = await fileSize(file, signal);
  if (encoding === "text" && fileBytes > WHOLE_TEXT_BYTES) return sampleTextCloud(file, fileBytes, signal);
  // Only an array's values show what its unnamed columns hold.
  const needsValues = encoding === "npy" || units === "degrees";
  return needsValues || fileBytes <= TRIAL_BYTES ? readCloudFile(file, signal) : undefined;
}

/** Throws where the file cannot be used. */
export async function inspect(file: FileRef, options: OpenOptions, context: OpenContext): Promise<SeriesTraits> {
  const { signal } = context;
  context.progress(`Reading ${file.path}`);
  if (await isHeaderless(file, signal)) return inspectHeaderless(file, options, context);
  const head = await readRange(file, 0, HEAD_BYTES, signal);
  const encoding = cloudEncodingOf(file.path, head);
  const cloud = await trial(file, encoding, options, signal);
  const elements = encoding === "ply" ? await naming(file.path, () => parsePlyHeader(utf8Bytes(head)).elements) : [];
  const hasFaces = elements.some(({ name, count }) => count > 0 && (name === "face" || name === "tristrips"));
  const [columnNames, columns] = cloud?.columnNames ? chooseColumns(cloud.columnNames, options, context) : [];
  return {
    format: encoding === "text" ? "text-cloud" : encoding,
    reading: { columnNames },
    choices: columns ? [columns] : [],
    cloud,
    hasFaces,
  };
}
