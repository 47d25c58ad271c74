import { checkAlignment } from "../analysis/health/alignment/verdict";
import { checkRecording } from "../analysis/health/check";
import { CheckContext } from "../analysis/health/checkContext";
import { isAlarm } from "../analysis/health/finding";
import { pointSensorsOf } from "../recording/sensors";
import { cameraOf } from "./recordings";

export const MEASURED = ["diagnosis", "pose-continuity", "fusion", "camera-alignment"];

export const measuredIn = async (recording) =>
  (await checkRecording(recording)).filter(({ check }) => MEASURED.includes(check));
export const alarmsIn = async (recording) => (await measuredIn(recording)).filter(isAlarm);
export const passes = (findings, check) =>
  findings.filter((finding) => finding.check === check && finding.status === "pass").length;

export async function alignmentOf(recording, id) {
  return (
    await checkAlignment(
      new CheckContext(recording),
      cameraOf(recording, id),
      pointSensorsOf(recording).slice(0, 1),
      [],
    )
  ).finding;
}
