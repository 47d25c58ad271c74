import * as v from "valibot";
import { checked } from "../../codecs/text/json";
import { parseYaml } from "../../codecs/text/yaml";
import { openCvDistortion, type PinholeSpec } from "../../geometry/lenses/pinhole";
import { isFinitePose, poseFromRotation } from "../../geometry/pose";
import type { StereoBench } from "./rectify";

const FINITE = v.pipe(v.number(), v.finite());

function matrix(...counts: number[]): v.GenericSchema<{ data: number[] }> {
  const fits = v.check((data: number[]) => counts.includes(data.length), `it needs ${counts.join(" or ")} numbers`);
  return v.object({ data: v.pipe(v.array(FINITE), fits) });
}

const BENCH = v.object({
  image_width: FINITE,
  image_height: FINITE,
  camera_matrix_1: matrix(9),
  distortion_coefficients_1: matrix(4, 5, 8, 12, 14),
  camera_matrix_2: matrix(9),
  distortion_coefficients_2: matrix(4, 5, 8, 12, 14),
  rotation_matrix: matrix(9),
  translation_coefficients: matrix(3),
});

/** OpenCV's stereo calibration, of the raw images. */
export function parseBench(text: string): StereoBench {
  const bench = checked(BENCH, parseYaml(text));
  const lensOf = (camera: 1 | 2): PinholeSpec => {
    const [fx, skew, cx, , fy, cy] = bench[`camera_matrix_${camera}`].data;
    const distortion = openCvDistortion(bench[`distortion_coefficients_${camera}`].data);
    const size = { width: bench.image_width, height: bench.image_height };
    return { model: "pinhole", ...size, pixelCentre: 0, fx, fy, cx, cy, skew, ...distortion };
  };
  const rightFromLeft = poseFromRotation(bench.rotation_matrix.data, bench.translation_coefficients.data);
  if (!isFinitePose(rightFromLeft)) throw new Error("rotation_matrix is not a rotation");
  return { left: lensOf(1), right: lensOf(2), rightFromLeft };
}

/** The site's origin in UTM zone 30R. */
export function parseSiteOrigin(text: string): number[] {
  return checked(v.object({ translation: v.pipe(v.array(FINITE), v.length(3)) }), parseYaml(text)).translation;
}
