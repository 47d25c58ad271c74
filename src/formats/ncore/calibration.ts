import * as v from "valibot";
import { checked } from "../../codecs/text/json";
import type { LensSpec } from "../../geometry/lenses";
import type { LensBase, Windshield } from "../../geometry/lenses/lens";
import type { Shutter } from "../../geometry/shutter";

const SHUTTERS = {
  GLOBAL: "global",
  ROLLING_TOP_TO_BOTTOM: "top-to-bottom",
  ROLLING_BOTTOM_TO_TOP: "bottom-to-top",
  ROLLING_LEFT_TO_RIGHT: "left-to-right",
  ROLLING_RIGHT_TO_LEFT: "right-to-left",
} as const;

const Finite = v.pipe(v.number(), v.finite());
const Terms = v.array(Finite);
const Pair = v.tuple([Finite, Finite]);
const Size = v.pipe(v.number(), v.integer(), v.minValue(1));

const CalibrationSchema = v.object({
  camera_model_type: v.string(),
  external_distortion_type: v.nullish(v.string()),
  camera_model_parameters: v.looseObject({
    resolution: v.tuple([Size, Size]),
    shutter_type: v.picklist(Object.keys(SHUTTERS) as (keyof typeof SHUTTERS)[]),
    principal_point: Pair,
    external_distortion_type: v.nullish(v.string()),
    external_distortion_parameters: v.nullish(v.looseObject({ external_distortion_type: v.nullish(v.string()) })),
  }),
});

const WindshieldSchema = v.object({
  horizontal_poly: Terms,
  vertical_poly: Terms,
  horizontal_poly_inverse: Terms,
  vertical_poly_inverse: Terms,
});

const FThetaSchema = v.object({
  reference_poly: v.picklist(["ANGLE_TO_PIXELDIST", "PIXELDIST_TO_ANGLE"]),
  angle_to_pixeldist_poly: Terms,
  pixeldist_to_angle_poly: Terms,
  max_angle: Finite,
  linear_cde: v.nullish(v.tuple([Finite, Finite, Finite]), [1, 0, 0]),
  tangential_coeffs: v.nullish(Pair),
});

const IdealSchema = v.object({ focal_length: Pair });
const FisheyeSchema = v.object({ focal_length: Pair, radial_coeffs: Terms, max_angle: Finite });
const PinholeSchema = v.object({
  focal_length: Pair,
  radial_coeffs: Terms,
  tangential_coeffs: Terms,
  thin_prism_coeffs: v.nullish(Terms, []),
});

type Calibration = v.InferOutput<typeof CalibrationSchema>;

function windshieldOf({ external_distortion_type, camera_model_parameters }: Calibration): Windshield | undefined {
  const parameters = camera_model_parameters.external_distortion_parameters;
  if (!parameters) return undefined;
  const type =
    external_distortion_type ?? camera_model_parameters.external_distortion_type ?? parameters.external_distortion_type;
  if (type && type !== "bivariate-windshield") throw new Error(`the external distortion "${type}" is unknown`);
  const terms = checked(WindshieldSchema, parameters);
  return {
    horizontal: terms.horizontal_poly,
    vertical: terms.vertical_poly,
    horizontalInverse: terms.horizontal_poly_inverse,
    verticalInverse: terms.vertical_poly_inverse,
  };
}

function modelOf(type: string, parameters: unknown, base: LensBase & { cx: number; cy: number }): LensSpec {
  switch (type) {
    case "ftheta": {
      const lens = checked(FThetaSchema, parameters);
      const forward = lens.reference_poly === "ANGLE_TO_PIXELDIST";
      return {
        ...base,
        model: "ftheta",
        // This model alone measures its principal point from the first pixel's centre.
        cx: base.cx + 0.5,
        cy: base.cy + 0.5,
        reference: forward ? "angle-to-radius" : "radius-to-angle",
        polynomial: forward ? lens.angle_to_pixeldist_poly : lens.pixeldist_to_angle_poly,
        maxAngle: lens.max_angle,
        linear: lens.linear_cde,
        tangential: lens.tangential_coeffs ?? undefined,
      };
    }
    case "ideal-pinhole": {
      const [fx, fy] = checked(IdealSchema, parameters).focal_length;
      return { ...base, model: "pinhole", fx, fy };
    }
    case "pinhole":
    case "opencv-pinhole": {
      const lens = checked(PinholeSchema, parameters);
      const [fx, fy] = lens.focal_length;
      const { radial_coeffs: radial, tangential_coeffs: tangential, thin_prism_coeffs: thinPrism } = lens;
      return { ...base, model: "pinhole", fx, fy, radial, tangential, thinPrism };
    }
    case "opencv-fisheye": {
      const lens = checked(FisheyeSchema, parameters);
      const [fx, fy] = lens.focal_length;
      return { ...base, model: "fisheye", fx, fy, radial: lens.radial_coeffs, maxAngle: lens.max_angle };
    }
    default:
      throw new Error(`the camera model "${type}" is unknown`);
  }
}

/** From the attributes of a camera in an `intrinsics` component. */
export function parseCalibration(attributes: unknown): { lens: LensSpec; shutter: Shutter } {
  const calibration = checked(CalibrationSchema, attributes);
  const parameters = calibration.camera_model_parameters;
  const [width, height] = parameters.resolution;
  const [cx, cy] = parameters.principal_point;
  const base = { width, height, cx, cy, pixelCentre: 0.5, windshield: windshieldOf(calibration) } as const;
  return { lens: modelOf(calibration.camera_model_type, parameters, base), shutter: SHUTTERS[parameters.shutter_type] };
}
