/** When a detection counts as having found a label. */
export interface MatchRule {
  /** The distance between the centres along the ground, or the volumes' intersection over their union. */
  by: "distance" | "iou";
  limit: number;
}

export const DEFAULT_LIMITS = { distance: 2, iou: 0.5 };
export const DEFAULT_RULE: MatchRule = { by: "distance", limit: DEFAULT_LIMITS.distance };

/** `distance:2` or `iou:0.5`, or either word alone. Undefined for anything else. */
export function parseRule(text: string): MatchRule | undefined {
  const [, by, written] = /^(distance|iou)(?::(.+))?$/.exec(text) ?? [];
  if (by !== "distance" && by !== "iou") return undefined;
  const limit = written === undefined ? DEFAULT_LIMITS[by] : Number(written);
  return limit > 0 && limit <= (by === "iou" ? 1 : Number.MAX_VALUE) ? { by, limit } : undefined;
}

export function formatRule({ by, limit }: MatchRule): string {
  return `${by}:${limit}`;
}

/** `NAME=CLASS`. An empty class leaves that name out. */
export function parseRenaming(text: string): [name: string, classId: string] | undefined {
  const equals = text.lastIndexOf("=");
  return equals > 0 ? [text.slice(0, equals), text.slice(equals + 1)] : undefined;
}

/** Whether a label is found by a detection that reaches the threshold. */
export function isFound({ partner }: { partner?: { score: number } }, minScore: number): boolean {
  return partner !== undefined && partner.score >= minScore;
}
