import { type Lack, lacksOf } from "../../recording/lacks";
import type { Choice, Outline, Sensor } from "../../recording/model";
import { perRecording } from "../../state/perRecording";

export const RIG_TAB = "Rig";

/** What a recording still needs from the user. */
export interface Needs {
  /** Choices that the files do not settle. */
  questions: Choice[];
  /** One trajectory moves the whole rig, so that lack is listed once, without a sensor. */
  lacking: { sensor?: Sensor<unknown>; lacks: Lack[] }[];
}

/** Without the points that are made from a camera's depth labels, which go with that camera. */
export function rigSensors({ sensors }: Outline): Sensor<unknown>[] {
  return sensors.filter((sensor) => sensor.kind === "camera" || sensor.cameraId === undefined);
}

export const needsOf = perRecording((recording: Outline): Needs => {
  const all = rigSensors(recording)
    .filter(({ frames }) => frames.length > 0)
    .map((sensor) => ({ sensor, lacks: lacksOf(recording, sensor) }));
  const lacking: Needs["lacking"] = all
    .map(({ sensor, lacks }) => ({ sensor, lacks: lacks.filter((lack) => lack !== "path") }))
    .filter(({ lacks }) => lacks.length > 0);
  const standsStill = all.some(({ lacks }) => lacks.includes("path") && !lacks.includes("mount"));
  if (standsStill && !recording.independentFrames) lacking.push({ lacks: ["path"] });
  const questions = recording.choices.filter(({ value, options }) => value === "" && options?.includes("") === false);
  return { questions, lacking };
});
