import type { Source } from "../engine/opener";
import type { SentAddOn, SentSource } from "../engine/sentAddOn";
import type { AddOnKind } from "../formats/addons/addOn";
import type { AddOnReport, Outline } from "../recording/model";
import { absoluteUrl } from "./absoluteUrl";

/** A file that the user or a link has laid over the recording. */
export interface GivenAddOn {
  kind: AddOnKind;
  name: string;
  sensorId?: string;
  /** Left out while it is missing: a link names a file on the sender's machine. */
  source?: SentSource;
  /** Tells a file that no link can carry from others of its name. */
  digest?: string;
}

interface KindTraits {
  linkKey: string;
  /** A new one takes the place of the last. */
  single?: boolean;
}

export const ADD_ON_KINDS: Record<AddOnKind, KindTraits> = {
  calibration: { linkKey: "calibration" },
  trajectory: { linkKey: "trajectory.file", single: true },
  detections: { linkKey: "detections" },
};

export function urlOf({ source }: GivenAddOn): string | undefined {
  return source && "url" in source ? source.url : undefined;
}

export function withAbsoluteUrl(addOn: GivenAddOn, page?: string): GivenAddOn {
  const url = urlOf(addOn);
  return url === undefined ? addOn : { ...addOn, source: { url: absoluteUrl(url, page) } };
}

/** Those that are not missing. The recording's token goes along, and is only ever sent to Hugging Face. */
export function sendable(addOns: readonly GivenAddOn[], recording: Source): SentAddOn[] {
  const token = recording.kind === "urls" ? recording.token : undefined;
  return addOns.flatMap((addOn) => {
    const { kind, name, sensorId, source } = withAbsoluteUrl(addOn);
    return source ? { kind, name, sensorId, source: "url" in source ? { ...source, token } : source } : [];
  });
}

/** What became of one of the add-ons that a recording was opened with. */
export function reportOn(addOn: GivenAddOn, all: readonly GivenAddOn[], recording: Outline): AddOnReport | undefined {
  return recording.addOns?.filter(({ given }) => given)[all.filter(({ source }) => source).indexOf(addOn)];
}

/** Why some of the add-ons that a recording was opened with could not be used. */
export function failuresOf(some: readonly GivenAddOn[], all: readonly GivenAddOn[], recording: Outline): string[] {
  return some.flatMap((addOn) => {
    const report = reportOn(addOn, all, recording);
    return (report?.status === "failed" && report.message) || [];
  });
}

/** A sentence for each add-on that is missing. */
export function missingAddOns(addOns: readonly GivenAddOn[]): string[] {
  return addOns
    .filter(({ source }) => !source)
    .map(({ kind, name }) => `What you see lacks the ${kind} “${name}”, which the link names but does not carry.`);
}
