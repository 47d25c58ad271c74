import type { Outline } from "../../recording/model";
import { pointSensorsOf } from "../../recording/sensors";
import { needsOf } from "./needs";

const MOST_NAMED = 4;

function listed(ids: string[]): string {
  const named =
    ids.length > MOST_NAMED ? [...ids.slice(0, MOST_NAMED - 1), `${ids.length - MOST_NAMED + 1} more`] : ids;
  return new Intl.ListFormat("en-GB").format(named);
}

/** What is lacking, what that costs and what to do about it, in a few sentences. */
export function adviceOn(recording: Outline): string[] {
  const { lacking } = needsOf(recording);
  const hasPoints = pointSensorsOf(recording).length > 0;
  const groups = new Map<string, string[]>();
  for (const { sensor, lacks } of lacking) {
    const what = lacks.join(" and no ");
    if (sensor) groups.set(what, [...(groups.get(what) ?? []), sensor.id]);
  }
  const advice: string[] = [];
  if (groups.size > 0) {
    const facts = [...groups].map(([what, ids]) => `${listed(ids)} ${ids.length > 1 ? "have" : "has"} no ${what}.`);
    const gain = hasPoints ? "images and points together" : "the cameras in 3D";
    advice.push(`${facts.join(" ")} To see ${gain}, drop a calibration file here, or type the values in.`);
    if (hasPoints && lacking.some(({ sensor, lacks }) => sensor?.kind === "camera" && `${lacks}` === "mount"))
      advice.push("If you do not know a camera's mount, the Calibration tab finds it from a few clicks.");
  }
  if (lacking.some(({ sensor }) => !sensor)) {
    const gain = hasPoints ? "fuse the sweeps into a map" : "see its path";
    advice.push(`The rig has no trajectory, so it stands still. To ${gain}, drop one here (TUM, KITTI or CSV).`);
  }
  return advice;
}
