import { extensionOf } from "../../io/file";
import type { Format } from "../format";

const featnet: Format = {
  id: "featnet",
  title: "3DFeat-Net clouds and descriptors",
  // The layout is no more than a folder of .bin files, so any that has names to go by comes first.
  specificity: 10,
  async recognise(_, { files }): Promise<boolean> {
    if (!files.some(({ path }) => extensionOf(path) === "bin")) return false;
    return (await (await import("./content")).contentOf(files)) !== undefined;
  },
  searchesOn: () => true,
  load: () => import("./reader"),
};

export default featnet;
