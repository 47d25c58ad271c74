import type { Choice, Outline } from "../../../recording/model";
import type { OpenContext } from "../../format";
import type { ResultConventions } from "../../resultConventions";

/** What detections are laid over. */
export interface Target {
  recording: Outline;
  conventions: ResultConventions;
  context: OpenContext;
  /** Offers a choice about this one file or folder. With a single option there is none. */
  choose(choice: Choice & { options: string[] }): string;
}
