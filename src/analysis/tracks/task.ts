import type { Recording } from "../../recording/model";
import { CheckContext } from "../health/checkContext";
import { checkContinuity } from "../health/continuity";
import type { SurveyOptions, TrackSurvey } from "./faults";
import { surveyTracks } from "./survey";

/** What Health measures of the tracks, without its other checks. */
export async function surveyRecording(
  recording: Recording,
  options: SurveyOptions,
  progress: CheckContext["progress"],
): Promise<TrackSurvey> {
  const context = new CheckContext(recording, undefined, progress);
  return surveyTracks(context, (await checkContinuity(context)).breaks, options);
}
