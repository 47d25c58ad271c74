import { onDemand } from "../../ui/onDemand";
import type { Feature } from "../feature";

const Panel = onDemand(async () => (await import("./FlagsPanel")).FlagsPanel);

export const flags: Feature = { settings: {}, tabs: [{ title: "Flags", isOffered: () => true, Panel }] };
