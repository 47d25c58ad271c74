import type { Outline } from "../../recording/model";
import { clockOf, matchUs } from "../../recording/sensors";
import { selectedTrack } from "../../state/inspection";
import type { Place } from "../cuboids/boxView";
import { cuboidName } from "../cuboids/settings";
import type { Flag } from "./flagFile";

/** Undefined where the recording lacks the flag's frame. */
export function placeOf(recording: Outline, { sensor, frame, source, trackId }: Flag): Place | undefined {
  const counted = [...recording.sensors, clockOf(recording)].find((other) => other?.id === sensor)?.frames[frame];
  const selection = source === undefined || trackId === undefined ? undefined : [source, trackId];
  return counted && { timeUs: matchUs(counted), track: selectedTrack(recording, selection) };
}

export function titleOf({ frame, trackId, classId = "" }: Flag): string {
  return trackId === undefined ? `Frame ${frame}` : `${cuboidName({ trackId, classId })}, frame ${frame}`;
}
