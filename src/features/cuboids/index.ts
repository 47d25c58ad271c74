import type { Feature } from "../feature";
import { CuboidLayer } from "./CuboidLayer";
import { CuboidsPanel } from "./CuboidsPanel";
import { CUBOIDS } from "./settings";

export const cuboids: Feature = {
  settings: CUBOIDS,
  tabs: [{ title: "Cuboids", isOffered: (recording) => recording.cuboids.tracks.length > 0, Panel: CuboidsPanel }],
  layers: [CuboidLayer],
};
