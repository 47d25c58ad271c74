import { isNumber, numbersOf, parseTable } from "../../codecs/text/table";
import { readText } from "../../codecs/text/text";
import { type LensSpec, lensOf } from "../../geometry/lenses";
import type { Pose } from "../../geometry/pose";
import { naming } from "../../io/errors";
import type { FileRef } from "../../io/file";
import { type ImageSize, sharedImageSize } from "../common/imageSize";
import { readEach } from "../common/readRows";
import { attempt, type OpenContext } from "../format";
import type { Datum, Find, PresentDatum } from "./scene";
import { CALIBRATION, type Intrinsics, parserOf } from "./schema";

interface SensorCalibration {
  vehicleFromSensor?: Pose;
  intrinsics?: Intrinsics;
}

/** By a sample's calibration key, then by sensor. */
export type Calibrations = Map<string, Map<string, SensorCalibration>>;

/** The values of the `fisheye` field. */
const MODEL = { pinhole: 0, fisheye: 1, table: 3, orthographic: 6 };

function parseCalibration(text: string): Map<string, SensorCalibration> {
  const { names, extrinsics, intrinsics } = parserOf(CALIBRATION)(text);
  return new Map(names.map((name, at) => [name, { vehicleFromSensor: extrinsics[at], intrinsics: intrinsics[at] }]));
}

export async function readCalibrations(data: Datum[], find: Find, context: OpenContext): Promise<Calibrations> {
  const files = new Map<string, FileRef>();
  const absent: string[] = [];
  for (const key of new Set(data.map((datum) => datum.calibrationKey))) {
    const file = key === "" ? undefined : await find(`calibration/${key}.json`);
    if (file) files.set(key, file);
    else if (key !== "") absent.push(key);
  }
  if (absent.length > 0) {
    const binary = await find(`calibration/${absent[0]}.bin`);
    const cause = binary ? `${binary.path} is binary protobuf, which is not read; export it as JSON` : "it is missing";
    context.problem(`Without calibration/${absent[0]}.json the images have no overlays: ${cause}.`);
  }
  return readEach(files, "calibrations", parseCalibration, context);
}

async function readLookupTable(sensorId: string, find: Find, signal?: AbortSignal): Promise<[number, number][]> {
  const path = `calibration/${sensorId}.csv`;
  const file = await find(path);
  if (!file) throw new Error(`its lookup table ${path} is missing`);
  const parse = (text: string): [number, number][] =>
    parseTable(text, (cells) => cells.every(isNumber)).rows.map((row) => numbersOf(row, 0, 2) as [number, number]);
  return readText(file, parse, signal);
}

async function lensSpecOf(
  terms: Intrinsics,
  size: ImageSize,
  readTable: () => Promise<[number, number][]>,
): Promise<LensSpec> {
  const { fx, fy, cx, cy, skew, k1, k2, k3, k4, k5, k6, p1, p2, s1, s2, s3, s4, taux, tauy } = terms;
  const base = { ...size, pixelCentre: 0, fx, fy, cx, cy } as const;
  const foreign = (["xi", "alpha", "beta", "w"] as const).filter((name) => terms[name] !== 0);
  if (foreign.length > 0) throw new Error(`it sets ${foreign.join(" and ")}, for which DGP defines no projection`);
  switch (terms.fisheye) {
    case MODEL.pinhole: {
      const radial = [k1, k2, k3, k4, k5, k6];
      return {
        ...base,
        model: "pinhole",
        skew,
        radial,
        tangential: [p1, p2],
        thinPrism: [s1, s2, s3, s4],
        tilt: [taux, tauy],
      };
    }
    case MODEL.fisheye:
      return { ...base, model: "fisheye", skew, radial: [k1, k2, k3, k4] };
    case MODEL.table:
      return { ...base, model: "table-fisheye", skew, table: await readTable() };
    case MODEL.orthographic:
      return { ...base, model: "orthographic", clipM: p1 === 0 && p2 === 0 ? undefined : [p1, p2] };
    default:
      throw new Error(`its camera model (fisheye: ${terms.fisheye}) is not one of 0, 1, 3 and 6`);
  }
}

/** The lens of each of one camera's images. Images with the same calibration and size share one object. */
export async function lensesOf(
  images: PresentDatum[],
  calibrations: Calibrations,
  find: Find,
  context: OpenContext,
): Promise<(LensSpec | undefined)[]> {
  const build = ({ sensorId, calibrationKey, width, height }: Datum): Promise<LensSpec | undefined> =>
    naming(`calibration/${calibrationKey}.json, ${sensorId}`, async () => {
      const calibration = calibrations.get(calibrationKey);
      if (!calibration) return undefined;
      const terms = calibration.get(sensorId)?.intrinsics;
      if (!terms) throw new Error("it has no intrinsics, so its images have no overlays");
      const files = images.map(({ file }) => file);
      const size = width > 0 && height > 0 ? { width, height } : await sharedImageSize(files, context);
      const spec = size && (await lensSpecOf(terms, size, () => readLookupTable(sensorId, find, context.signal)));
      if (spec) lensOf(spec);
      return spec;
    });
  const built = new Map<string, LensSpec | undefined>();
  const lenses: (LensSpec | undefined)[] = [];
  for (const image of images) {
    const key = `${image.calibrationKey} ${image.width} ${image.height}`;
    if (!built.has(key)) built.set(key, await attempt(context, () => build(image)));
    lenses.push(built.get(key));
  }
  return lenses;
}
