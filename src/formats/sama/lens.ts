import { type LensSpec, lensOf } from "../../geometry/lenses";
import type { FocalLens } from "../../geometry/lenses/lens";
import type { ImageSize } from "../common/imageSize";
import type { SamaRecord } from "./records";

const DEGREE = Math.PI / 180;

function pinholeSpecOf(record: SamaRecord, base: FocalLens): LensSpec {
  const terms = (...keys: string[]): number[] => keys.map((key) => record.number(key));
  const tangential = terms("p1", "p2");
  const model = record.word("distortion_model");
  switch (model) {
    case "":
    case "none":
    case "pinhole":
      return { ...base, model: "pinhole" };
    case "brown_conrady":
      return { ...base, model: "pinhole", radial: terms("k1", "k2", "k3", "k4", "k5", "k6"), tangential };
    case "kannala_brandt":
      return { ...base, model: "fisheye", radial: terms("k1", "k2", "k3", "k4") };
    case "mei":
      return { ...base, model: "mei", xi: record.number("xi"), radial: terms("k1", "k2", "k3"), tangential };
    // Not one of Sama's names. It lets a calibration from Kontiki be written down.
    case "arctangent":
      return { ...base, model, gamma: record.number("gamma"), centre: [record.number("w_x"), record.number("w_y")] };
    default:
      throw new Error(`distortion_model "${model}" is not one of none, brown_conrady, kannala_brandt, mei, arctangent`);
  }
}

function specOf(record: SamaRecord, size: ImageSize): LensSpec {
  const [fx, fy, cx, cy] = ["f_x", "f_y", "c_x", "c_y"].map((key) => {
    if (!record.has(key)) throw new Error(`${key} is missing`);
    return record.number(key);
  });
  // Sama's examples have the principal point at exactly half the image's size.
  const base: FocalLens = { ...size, pixelCentre: 0.5, fx, fy, cx, cy };
  const pinhole = pinholeSpecOf(record, base);
  const type = record.word("camera_type");
  if (type === "" || type === "pinhole") return pinhole;
  if (type !== "cylinder" && type !== "deformed_cylindrical") {
    throw new Error(`camera_type "${type}" is not one of pinhole, cylinder, deformed_cylindrical`);
  }
  const hasTerms = ["k1", "k2", "k3", "k4", "p1", "p2", "xi", "gamma"].some((key) => record.number(key) !== 0);
  if (hasTerms && !["", "none", "pinhole"].includes(record.word("distortion_model"))) {
    throw new Error(`how a distortion_model applies to the camera_type ${type} is not published`);
  }
  if (type === "cylinder") return { ...base, model: "cylinder" };
  const upperCut = record.number("cut_angle_upper", 20) * DEGREE;
  return { ...base, model: "deformed-cylinder", upperCut, lowerCut: record.number("cut_angle_lower", -20) * DEGREE };
}

/** Reads the lenses of one camera's records. A run of equal lenses shares one object. */
export function lensReader(size: ImageSize): (record: SamaRecord) => LensSpec {
  let last: { spec: LensSpec; text: string } | undefined;
  return (record) => {
    const spec = specOf(record, size);
    const text = JSON.stringify(spec);
    if (last?.text !== text) {
      lensOf(spec);
      last = { spec, text };
    }
    return last.spec;
  };
}
