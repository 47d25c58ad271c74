import type { ReactElement } from "react";
import type { PointSensor } from "../../recording/model";
import { onDemand } from "../../ui/onDemand";
import type { Feature, Tab } from "../feature";
import { PointLayer } from "./PointLayer";
import { ENABLED, POINTS } from "./settings";

const PointsPanel = onDemand(async () => (await import("./PointsPanel")).PointsPanel);
const LidarsPanel = (): ReactElement => <PointsPanel kind="lidar" />;
const RadarsPanel = (): ReactElement => <PointsPanel kind="radar" />;
const CloudsPanel = (): ReactElement => <PointsPanel kind="cloud" />;

function has(kind: PointSensor["kind"]): Tab["isOffered"] {
  return ({ sensors }) => sensors.some((sensor) => sensor.kind === kind);
}

/** Its one layer draws radars and clouds too. */
export const lidars: Feature = {
  settings: POINTS,
  tabs: [{ title: "Lidars", isOffered: has("lidar"), Panel: LidarsPanel }],
  layers: [PointLayer],
};

export const otherPoints: Feature = {
  settings: ENABLED,
  tabs: [
    { title: "Radars", isOffered: has("radar"), Panel: RadarsPanel },
    { title: "Point Clouds", isOffered: has("cloud"), Panel: CloudsPanel },
  ],
};
