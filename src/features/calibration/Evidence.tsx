import type { ReactElement } from "react";
import type { Solved } from "../../analysis/calibration/result";
import type { Sensor } from "../../recording/model";
import { formatCount } from "../../ui/format";
import { Facts, Note } from "../../ui/layout";
import { axesOf } from "./axes";

/** An uncertainty is rounded up, so that it never reads as none. */
function roundedUp(sigma: number, digits: number): string {
  return (Math.max(1, Math.ceil(sigma * 10 ** digits)) / 10 ** digits).toFixed(digits);
}

function measured(value: number, sigma: number | null, scale: number, digits: number, unit: string): string {
  if (sigma === null) return "left as it was";
  const change = Number((value * scale).toFixed(digits));
  return `${change < 0 ? "−" : "+"}${Math.abs(change).toFixed(digits)} ± ${roundedUp(sigma * scale, digits)}${unit}`;
}

/** What a solution changes, how sure that is, and what it rests on. */
export function Evidence({ result, sensor }: { result: Solved; sensor: Sensor<unknown> }): ReactElement {
  const { adjustment, sigma, mount, heldOut, frames, against, pairs } = result;
  const { turns, shifts } = axesOf(sensor);
  const changes: [string, string][] = [
    ...turns.map((name, axis): [string, string] => [
      name,
      measured(adjustment.rotationDeg[axis], sigma.rotationDeg[axis], 1, 2, "°"),
    ]),
    ...shifts.map((name, axis): [string, string] => [
      name,
      measured(adjustment.shiftM[axis], sigma.translationM[axis], 100, 1, " cm"),
    ]),
    ["Time Offset", measured(adjustment.timeOffsetUs, sigma.timeOffsetUs, 1e-3, 1, " ms")],
  ];
  const spread = `${roundedUp(result.overlaySigmaDeg, 2)}°`;
  const facts: [string, string][] = mount
    ? [["Points land within", spread]]
    : [["Points move by", `${result.movedDeg.toFixed(2)}° ± ${spread}`], ...changes];
  facts.push(["Compared with", `${against ?? "the poses"}, in ${formatCount(frames.length, "frame")}`]);
  // A lidar's check on other frames is among its notes.
  if (heldOut || (!pairs && sensor.kind === "camera"))
    facts.push([
      "Held-out score",
      heldOut
        ? `${heldOut.before.toFixed(1)} before, ${heldOut.after.toFixed(1)} after, in ${formatCount(heldOut.frames.length, "frame")} that the search did not use`
        : "none: no other frame was checked",
    ]);
  return (
    <>
      <Facts facts={facts} />
      {!mount && <Note>Each ± is one standard deviation.</Note>}
      {result.notes.map((note) => (
        <Note key={note}>{note}</Note>
      ))}
    </>
  );
}
