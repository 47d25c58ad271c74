import { isAlarm } from "../../analysis/health/finding";
import { rounded } from "../../analysis/health/wording";
import { adjustmentPatches } from "../../recording/adjustment";
import { applyPatches } from "../../recording/patches";
import { camerasOf } from "../../recording/sensors";
import { alignmentOf } from "../health";
import { overlayErrorDeg, withLateSensor, withTurnedSensor } from "../plantedFaults";
import { share } from "./errors";

const TURNS_DEG = [
  [1, 0, 0],
  [0, -1, 0],
  [0, 0, 1.5],
  [-1.2, 1.2, 0.8],
  [0, 2.5, 0],
];
const LATE_US = 50_000;

/** Each camera as it is and, unless `trials` is 0, turned five ways and late. */
export async function surveyHealth(truth, { trials }) {
  const [sound, turned, late] = [[], [], []];
  for (const { id } of camerasOf(truth).filter(({ frames }) => frames.length > 0)) {
    const checked = async (label, recording) => {
      const finding = await alignmentOf(recording, id);
      const { adjustment, status, measured, message } = finding;
      const leftDeg =
        adjustment && (await overlayErrorDeg(truth, applyPatches(recording, adjustmentPatches(id, adjustment)), id));
      console.error(`${id}, ${label}: ${status}, ${measured ? JSON.stringify({ ...measured, leftDeg }) : message}`);
      return { ...finding, leftDeg };
    };
    sound.push(await checked("as it is", truth));
    if (trials === 0) continue;
    for (const degrees of TURNS_DEG)
      turned.push(await checked(`turned ${degrees}`, withTurnedSensor(truth, id, degrees)));
    late.push(await checked("late", withLateSensor(truth, id, LATE_US)));
  }
  const worst = (values) => (values.length > 0 ? rounded(Math.max(...values), 2) : undefined);
  return {
    "sound pass": share(sound, ({ status }) => status === "pass"),
    "false alarms": share(sound, isAlarm),
    "turns caught": share(turned, isAlarm),
    "worst ° left": worst(turned.flatMap(({ leftDeg }) => leftDeg ?? [])),
    "late caught": share(late, isAlarm),
    "worst ms left": worst(
      late.filter(isAlarm).map(({ adjustment }) => Math.abs(adjustment.timeOffsetUs + LATE_US) / 1000),
    ),
    "faults passed": share([...turned, ...late], ({ status }) => status === "pass"),
  };
}
