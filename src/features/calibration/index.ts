import { onDemand } from "../../ui/onDemand";
import type { Feature } from "../feature";
import { CALIBRATION_TAB } from "./title";

export const calibration: Feature = {
  settings: {},
  tabs: [
    {
      title: CALIBRATION_TAB,
      isOffered: ({ sensors }) => sensors.some(({ frames }) => frames.length > 0),
      Panel: onDemand(async () => (await import("./CalibrationPanel")).CalibrationPanel),
    },
  ],
};
