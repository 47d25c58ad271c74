import { flag } from "../../state/codecs";
import { setting } from "../../state/settings";

export const SEQUENCE = {
  trajectory: setting("trajectory", flag, true),
  rigTripod: setting("tripod.rig", flag, true),
  worldTripod: setting("tripod.world", flag, false),
  grid: setting("grid", flag, true),
};
