import type { Format } from "../format";
import { holdsSensorFiles, holdsTables, tableFoldersIn } from "./layout";

const PAYLOAD_FOLDER =
  /^(samples|sweeps|data|maps?|lidarseg|panoptic|can_bus|input_bag|((train|test)_)?(images|lidar|maps))$/i;

const format: Format = {
  id: "nuscenes",
  title: "nuScenes, Lyft Level 5 and TIER IV T4",
  specificity: 100,
  recognise: async (_, listing) =>
    holdsTables(listing) || holdsSensorFiles(listing) || (await tableFoldersIn(listing)).length > 0,
  // Tables may also lie in a folder of any other name.
  searchesOn: ({ name }) => !PAYLOAD_FOLDER.test(name),
  load: () => import("./reader"),
};

export default format;
