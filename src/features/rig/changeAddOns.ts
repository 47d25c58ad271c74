import { baseName } from "../../io/file";
import type { Viewer } from "../../scene/viewer";
import { ADD_ON_KINDS, failuresOf, type GivenAddOn, reportOn } from "../../state/addOns";
import { without } from "../../state/settings";
import { ShownTab } from "../../ui/shownTab";
import { CUBOIDS } from "../cuboids/settings";
import { REVIEW, REVIEW_TAB } from "../review/settings";
import { RIG_TAB } from "./needs";

/** Answers that describe one trajectory file, and would misread the next. */
const TRAJECTORY_CHOICES = ["trajectory-frame", "trajectory-times", "quaternion-order"];

function answersAbout({ kind, name }: GivenAddOn, options: Record<string, string>): string[] {
  if (kind === "trajectory") return TRAJECTORY_CHOICES;
  return Object.keys(options).filter((key) => key.endsWith(`.${name}`) || key.endsWith(`.${baseName(name)}`));
}

function takesPlaceOf(added: GivenAddOn, old: GivenAddOn): boolean {
  const isSameFile = added.name === old.name && added.sensorId === old.sensorId;
  return added.kind === old.kind && (isSameFile || ADD_ON_KINDS[added.kind].single === true);
}

/**
 * Opens the recording again with other add-ons, keeping the view. If one of the `added` cannot be used, nothing changes
 * and the page says why. Resolves to whether it worked.
 */
async function change(viewer: Viewer, addOns: GivenAddOn[], added: GivenAddOn[], stale: string[]): Promise<boolean> {
  const { session, opening } = viewer;
  const before = session.getState();
  await opening.reopen(Object.fromEntries(stale.map((key) => [key, undefined])), {
    addOns,
    // A missing file's answers wait for it.
    forgetsUnusedOptions: addOns.every(({ source }) => source),
    vet(recording): void {
      const failures = failuresOf(added, addOns, recording).map((message) => message.replace(/\.?$/, "."));
      if (failures.length > 0) throw new Error(`${failures.join(" ")} Nothing was changed.`);
    },
  });
  const { recording, notices } = session.getState();
  if (!recording || recording === before.recording) return false;
  const outdated = failuresOf(before.addOns, before.addOns, before.recording ?? recording);
  session.setState({ notices: notices.filter((notice) => !outdated.includes(notice)) });
  const idle = added.filter((addOn) => reportOn(addOn, addOns, recording)?.status === "unused");
  viewer.notify(...idle.map(({ name }) => `${name} was read, but it changes nothing in this recording.`));
  return true;
}

/** The last wins. One that a link was waiting for goes where the link had it, with the link's answers. */
export async function addAddOns(viewer: Viewer, given: GivenAddOn[]): Promise<boolean> {
  const { addOns: before, options } = viewer.session.getState();
  let addOns = [...before];
  const added: GivenAddOn[] = [];
  const stale: string[] = [];
  const remarks: string[] = [];
  for (const addOn of given) {
    const awaited = addOns.filter(({ source, kind }) => !source && kind === addOn.kind);
    const wanted =
      awaited.find(({ digest }) => digest === addOn.digest) ??
      awaited.find(({ name }) => baseName(name) === baseName(addOn.name));
    const placed = wanted ? { ...addOn, name: wanted.name, sensorId: wanted.sensorId } : addOn;
    if (wanted?.digest && wanted.digest !== addOn.digest)
      remarks.push(`This ${addOn.name} is not the file that the link was made with, so the picture may differ.`);
    if (!wanted) stale.push(...answersAbout(addOn, options));
    addOns = wanted
      ? addOns.with(addOns.indexOf(wanted), placed)
      : [...addOns.filter((old) => !takesPlaceOf(addOn, old)), placed];
    added.push(placed);
  }
  remarks.push(...added.flatMap((one) => (addOns.includes(one) ? [] : `${one.name} was left out for a later one.`)));
  if (!(await change(viewer, addOns, added, stale))) return false;
  viewer.notify(...remarks);
  const detections = added.findLast(({ kind }) => kind === "detections");
  const { recording } = viewer.session.getState();
  const source = detections && recording && reportOn(detections, addOns, recording)?.source;
  if (source !== undefined && !recording?.cuboids.sources.includes(source))
    viewer.notify(`${detections?.name} holds no boxes for these frames.`);
  // New detections take the place of whatever was compared. A link's own settings wait for its file.
  if (detections && !before.some(({ kind, source }) => kind === "detections" && !source))
    viewer.settings.change((values) => without(values, [CUBOIDS.compared, REVIEW.enabled]));
  viewer.part(ShownTab).show(detections ? REVIEW_TAB : RIG_TAB);
  return true;
}

export function removeAddOn(viewer: Viewer, addOn: GivenAddOn): Promise<boolean> {
  const { addOns, options } = viewer.session.getState();
  const kept = addOns.filter((other) => other !== addOn);
  return change(viewer, kept, [], answersAbout(addOn, options));
}
