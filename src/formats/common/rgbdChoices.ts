import { isNumber } from "../../codecs/text/table";
import { openCvDistortion, type PinholeSpec } from "../../geometry/lenses/pinhole";
import type { Choice } from "../../recording/model";
import type { OpenContext, OpenOptions } from "../format";
import type { ImageSize } from "./imageSize";
import { pickOption } from "./pickOption";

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

/** The values that a depth dataset's files do not settle. Each is offered as a choice, with the user's answer in effect. */
export class RgbdChoices {
  readonly offered: Choice[] = [];

  constructor(
    private readonly options: OpenOptions,
    private readonly context: OpenContext,
  ) {}

  /** The first option is the default. */
  oneOf(key: string, label: string, options: string[], hint: string): string {
    const choice = pickOption({ key, label, value: options[0], options, hint }, this.options, this.context);
    this.offered.push(choice);
    return choice.value;
  }

  /** Metres per stored unit. */
  depthScale(unitsPerMetre: number, why: string): number {
    const choice = {
      key: "depth-scale",
      label: "Depth units per metre",
      hint: `A stored depth of this much is one metre. ${why}`,
    };
    const fits = (values: number[]): boolean => values.length === 1 && values[0] > 0;
    return 1 / this.typed(choice, [unitsPerMetre], fits, "a positive number")[0];
  }

  intrinsics(fallback: Intrinsics, why: string, key = "intrinsics", label = "Intrinsics"): Intrinsics {
    const form = "fx fy cx cy in pixels, optionally followed by k1 k2 p1 p2 k3";
    const fits = (values: number[]): boolean => [4, 8, 9].includes(values.length) && values[0] > 0 && values[1] !== 0;
    return this.typed({ key, label, hint: `${form}. ${why}` }, fallback, fits, form);
  }

  private typed(
    choice: Omit<Choice, "value">,
    fallback: readonly number[],
    fits: (values: number[]) => boolean,
    form: string,
  ): readonly number[] {
    const written = (values: readonly number[]): string => values.map((value) => +value.toPrecision(10)).join(" ");
    const cells = this.options[choice.key]?.split(/[\s,;]+/).filter((cell) => cell !== "") ?? [];
    const given = cells.map((cell) => (isNumber(cell) ? Number(cell) : Number.NaN));
    const usable = given.every(Number.isFinite) && fits(given);
    if (given.length > 0 && !usable) {
      this.context.problem(
        `${choice.key} should be ${form}, but is "${cells.join(" ")}"; ${written(fallback)} is used.`,
      );
    }
    const values = usable ? given : fallback;
    this.offered.push({ ...choice, value: written(values) });
    return values;
  }
}
