import { onDemand } from "../../ui/onDemand";
import type { Feature } from "../feature";
import { TITLE, useAlarmBadge, useAlarmMarks } from "./alarms";

const Panel = onDemand(async () => (await import("./HealthPanel")).HealthPanel);

export const health: Feature = {
  settings: {},
  tabs: [{ title: TITLE, isOffered: () => true, Panel, useBadge: useAlarmBadge }],
  markRows: [{ title: "Findings", useMarks: useAlarmMarks }],
};
