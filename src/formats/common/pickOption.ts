import type { Choice } from "../../recording/model";
import type { OpenContext, OpenOptions } from "../format";

/** A choice with the user's answer in place of its `value`, if the answer is one of its options. */
export function pickOption(choice: Required<Choice>, answers: OpenOptions, context: OpenContext): Required<Choice> {
  const answer = answers[choice.key];
  const value = choice.options.find((option) => option.toLowerCase() === answer?.toLowerCase());
  if (answer && !value) {
    context.problem(
      `${choice.key} should be one of ${choice.options.join(", ")}, but is "${answer}"; ${choice.value} is used.`,
    );
  }
  return { ...choice, value: value ?? choice.value };
}
