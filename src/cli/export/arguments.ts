import { InvalidArgumentError } from "commander";
import type { FrameRange } from "../../analysis/export/request";
import { OVERLAYS, type Overlay } from "../../frames/picture/overlays";
import { InputError } from "../../io/errors";
import { extensionOf } from "../../io/file";

export function parseCount(text: string): number {
  if (!/^\d{1,15}$/.test(text)) throw new InvalidArgumentError("It must be a whole number from 0.");
  return Number(text);
}

export function parseLength(text: string): number {
  const metres = Number(text);
  if (!(metres > 0 && Number.isFinite(metres)))
    throw new InvalidArgumentError("It must be a number of metres above 0.");
  return metres;
}

export function parseFrameRange(text: string): FrameRange {
  const match = /^(\d*):(\d*)(?::(\d+))?$/.exec(text);
  if (!match) throw new InvalidArgumentError("Write it as FIRST:LAST or FIRST:LAST:STEP, such as 0:20:2.");
  const [, first, last, step = "1"] = match;
  return { first: Number(first), last: last === "" ? undefined : Number(last), step: Number(step) };
}

export function parseOverlays(text: string): Overlay[] {
  return text.split(",").map((name) => {
    const overlay = OVERLAYS.find((known) => known === name.trim());
    if (!overlay) throw new InvalidArgumentError(`The overlays are ${OVERLAYS.join(", ")}.`);
    return overlay;
  });
}

/** The format that a file's name asks for. */
export function formatOf<F extends string>(out: string, formats: readonly F[]): F {
  const format = formats.find((candidate) => candidate === extensionOf(out));
  if (!format) throw new InputError(out, `the name must end in ${formats.map((one) => `.${one}`).join(" or ")}`);
  return format;
}
