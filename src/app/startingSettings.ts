import { ALL_SETTINGS } from "../features";
import type { Outline } from "../recording/model";
import { Moment, TIME } from "../state/moment";
import { only, type SettingLayers, type SettingValues, valueIn, without, withValue } from "../state/settings";
import { withKnownNames } from "./knownNames";

const OF_SEQUENCE = ALL_SETTINGS.filter((setting) => setting.ofSequence);
const AUTOMATIC = ALL_SETTINGS.filter((setting) => setting.automatic);

/** Another recording keeps what the user chose, but not what was about the last one. */
export function settingsAfresh(recording: Outline, { chosen }: SettingLayers): SettingLayers {
  return {
    chosen: without(withKnownNames(recording, chosen).values, OF_SEQUENCE),
    automatic: ALL_SETTINGS.reduce<SettingValues>(
      (values, setting) => withValue(values, setting, setting.initial),
      new Map(),
    ),
  };
}

/** A link's settings, with a notice for a frame or a name that the recording does not have. */
export function settingsOfLink(recording: Outline, given: SettingValues): SettingLayers & { notices: string[] } {
  const { frame, frameCount } = new Moment(recording, given);
  const { values, unknown } = withKnownNames(recording, given);
  const notices = unknown.map(
    (name) => `The link names "${name.slice(0, 80)}", which this recording does not have. That part was ignored.`,
  );
  const asked = valueIn(values, TIME.frame);
  if (asked !== frame)
    notices.push(
      `The link asks for frame ${asked}, which was ignored: there ${frameCount === 1 ? "is 1 frame" : `are ${frameCount} frames`}, counted from 0.`,
    );
  const usable = asked === frame ? values : withValue(values, TIME.frame, 0);
  return { chosen: without(usable, AUTOMATIC), automatic: only(usable, AUTOMATIC), notices };
}
