import { onDemand } from "../../ui/onDemand";
import type { Feature } from "../feature";
import { useErrorMarks } from "./marks";
import { REVIEW, REVIEW_TAB } from "./settings";

const Panel = onDemand(async () => (await import("./ReviewPanel")).ReviewPanel);

export const review: Feature = {
  settings: REVIEW,
  tabs: [{ title: REVIEW_TAB, isOffered: ({ cuboids }) => cuboids.tracks.length > 0, Panel }],
  markRows: [{ title: "Errors", useMarks: useErrorMarks }],
};
