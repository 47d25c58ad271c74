import { onDemand } from "../../ui/onDemand";
import type { Feature } from "../feature";
import { hasSignals, PLOTTED } from "./settings";

const SignalsPanel = onDemand(async () => (await import("./SignalsPanel")).SignalsPanel);

export const signals: Feature = {
  settings: { PLOTTED },
  tabs: [{ title: "Signals", isOffered: hasSignals, Panel: SignalsPanel }],
};
