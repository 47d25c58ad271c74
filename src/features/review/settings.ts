import { DEFAULT_RULE, formatRule, parseRule } from "../../analysis/compare/rule";
import { flag, listOf, number, text } from "../../state/codecs";
import { optional, setting } from "../../state/settings";

export const REVIEW_TAB = "Review";

export const REVIEW = {
  /** Whether the two sources on show are matched. Unless it is set, they are where the second is of detections. */
  enabled: optional("review", flag),
  minScore: optional("review.score", number()),
  rule: setting("review.match", { parse: parseRule, format: formatRule }, DEFAULT_RULE),
  /** Each is `NAME=CLASS`. */
  renamed: setting("review.classes", listOf(text), []),
  maxRangeM: optional("review.range", number(Number.MIN_VALUE)),
};
