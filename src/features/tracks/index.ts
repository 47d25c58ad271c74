import { onDemand } from "../../ui/onDemand";
import type { Feature } from "../feature";

const Panel = onDemand(async () => (await import("./TracksPanel")).TracksPanel);

export const tracks: Feature = {
  settings: {},
  tabs: [{ title: "Tracks", isOffered: (recording) => recording.cuboids.tracks.length > 0, isWide: true, Panel }],
};
