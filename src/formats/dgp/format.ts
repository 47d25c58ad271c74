import type { Folder } from "../../io/folder";
import type { Format } from "../format";
import { holdsClouds, indexesIn, sceneFilesIn } from "./layout";

const sceneFolders = new WeakSet<Folder>();

const format: Format = {
  id: "dgp",
  title: "TRI DGP (DDAD) and Parallel Domain",
  specificity: 100,
  async recognise(folder, listing): Promise<boolean> {
    if ((await sceneFilesIn(listing)).length > 0 || (await holdsClouds(folder))) sceneFolders.add(folder);
    return sceneFolders.has(folder) || (await indexesIn(listing)).length > 0;
  },
  searchesOn: ({ parent }) => !parent || !sceneFolders.has(parent),
  load: () => import("./reader"),
};

export default format;
