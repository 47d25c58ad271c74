import { isNumber } from "../../codecs/text/table";
import { openCvDistortion, type PinholeSpec } from "../../geometry/lenses/pinhole";
import type { TypedOffer } from "../choices";
import type { OpenContext } from "../format";
import type { ImageSize } from "./imageSize";

/** fx, fy, cx, cy, then any of OpenCV's distortion terms. */
export type Intrinsics = readonly number[];

export function pinholeOf([fx, fy, cx, cy, ...terms]: Intrinsics, { width, height }: ImageSize): PinholeSpec {
  const distortion = terms.length > 0 ? openCvDistortion(terms) : {};
  return { model: "pinhole", pixelCentre: 0, width, height, fx, fy, cx, cy, ...distortion };
}

/** The same view in an image that was resized. */
export function resized(intrinsics: Intrinsics, from: ImageSize, to: ImageSize): Intrinsics {
  if (from.width === to.width && from.height === to.height) return intrinsics;
  const [fx, fy, cx, cy, ...terms] = intrinsics;
  const [across, down] = [to.width / from.width, to.height / from.height];
  return [fx * across, fy * down, (cx + 0.5) * across - 0.5, (cy + 0.5) * down - 0.5, ...terms];
}

/** Reads and writes an answer that is a list of numbers. */
function numberList(fits: (values: number[]) => boolean): Pick<TypedOffer<readonly number[]>, "parse" | "write"> {
  return {
    parse(answer): number[] | undefined {
      const values = (answer.match(/[^\s,;]+/g) ?? []).map((cell) => (isNumber(cell) ? Number(cell) : Number.NaN));
      return values.every(Number.isFinite) && fits(values) ? values : undefined;
    },
    write: (values) => values.map((value) => +value.toPrecision(10)).join(" "),
  };
}

/** Metres per stored unit. */
export function chooseDepthScale(context: OpenContext, unitsPerMetre: number, why: string): number {
  const [chosen] = context.chooseTyped<readonly number[]>({
    key: "depth-scale",
    label: "Depth units per metre",
    value: [unitsPerMetre],
    hint: `A stored depth of this much is one metre. ${why}`,
    form: "a positive number",
    ...numberList((values) => values.length === 1 && values[0] > 0),
  });
  return 1 / chosen;
}

export function chooseIntrinsics(
  context: OpenContext,
  value: Intrinsics,
  why: string,
  key = "intrinsics",
  label = "Intrinsics",
): Intrinsics {
  const form = "fx fy cx cy in pixels, optionally followed by k1 k2 p1 p2 k3";
  const fits = (values: number[]): boolean => [4, 8, 9].includes(values.length) && values[0] > 0 && values[1] !== 0;
  return context.chooseTyped({ key, label, value, hint: `${form}. ${why}`, form, ...numberList(fits) });
}
