import { onDemand } from "../../ui/onDemand";
import type { Feature } from "../feature";
import { CuboidLayer } from "./CuboidLayer";
import { CUBOIDS } from "./settings";

const CuboidsPanel = onDemand(async () => (await import("./CuboidsPanel")).CuboidsPanel);

export const cuboids: Feature = {
  settings: CUBOIDS,
  tabs: [{ title: "Cuboids", isOffered: (recording) => recording.cuboids.tracks.length > 0, Panel: CuboidsPanel }],
  layers: [CuboidLayer],
};
