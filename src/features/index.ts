import { VIEW } from "../scene/framing";
import { PAGE } from "../state/address";
import { TIME } from "../state/moment";
import type { Setting } from "../state/settings";
import { calibration } from "./calibration";
import { cameras } from "./cameras";
import { cuboids } from "./cuboids";
import type { Feature } from "./feature";
import { flags } from "./flags";
import { guardedLayer } from "./guardedLayer";
import { health } from "./health";
import { inspection } from "./inspection";
import { meshes } from "./meshes";
import { lidars, otherPoints } from "./points";
import { review } from "./review";
import { rig } from "./rig";
import { sequence } from "./sequence";
import { signals } from "./signals";
import { tracks } from "./tracks";

function withGuardedLayers(feature: Feature): Feature {
  const name = feature.tabs ? `What the ${feature.tabs[0].title} tab shows` : "A mark";
  return { ...feature, layers: feature.layers?.map((layer) => guardedLayer(layer, name)) };
}

/** In the order of their tabs. */
export const FEATURES: Feature[] = [
  sequence,
  cameras,
  lidars,
  cuboids,
  otherPoints,
  meshes,
  inspection,
  signals,
  review,
  health,
  calibration,
  rig,
  tracks,
  flags,
].map(withGuardedLayers);

export const ALL_SETTINGS: Setting<unknown>[] = [
  TIME,
  ...FEATURES.map((feature) => feature.settings),
  VIEW,
  PAGE,
].flatMap((group) => Object.values(group));
