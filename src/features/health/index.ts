import type { Feature } from "../feature";
import { HealthPanel } from "./HealthPanel";

export const health: Feature = { settings: {}, tabs: [{ title: "Health", isOffered: () => true, Panel: HealthPanel }] };
