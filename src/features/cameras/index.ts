import { onDemand } from "../../ui/onDemand";
import type { Feature } from "../feature";
import { FrustumLayer } from "./FrustumLayer";
import { CAMERA_OVERLAYS, CAMERAS } from "./settings";

export const cameras: Feature = {
  settings: { ...CAMERA_OVERLAYS, ...CAMERAS },
  tabs: [
    {
      title: "Cameras",
      isOffered: ({ sensors }) => sensors.some(({ kind }) => kind === "camera"),
      Panel: onDemand(async () => (await import("./CamerasPanel")).CamerasPanel),
    },
  ],
  layers: [FrustumLayer],
};
