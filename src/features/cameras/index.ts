import type { Feature } from "../feature";
import { CamerasPanel } from "./CamerasPanel";
import { FrustumLayer } from "./FrustumLayer";
import { CAMERA_OVERLAYS, CAMERAS } from "./settings";

export const cameras: Feature = {
  settings: { ...CAMERA_OVERLAYS, ...CAMERAS },
  tabs: [
    {
      title: "Cameras",
      isOffered: ({ sensors }) => sensors.some(({ kind }) => kind === "camera"),
      Panel: CamerasPanel,
    },
  ],
  layers: [FrustumLayer],
};
