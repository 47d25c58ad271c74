import { baseName, readRange } from "../../io/file";
import type { Format } from "../format";
import { BAG_FILE } from "./names";

const format: Format = {
  id: "bag",
  title: "MCAP files, ROS 1 bags and ROS 2 bags",
  // Datasets ship bags beside their own layouts.
  specificity: 1,
  async recognise(_, { files }): Promise<boolean> {
    if (files.some(({ path }) => BAG_FILE.test(path))) return true;
    // A host without listings shows only the file that was named.
    const metadata = files.find(({ path }) => baseName(path) === "metadata.yaml");
    return metadata !== undefined && new TextDecoder().decode(await readRange(metadata, 0, 64)).includes("rosbag2_");
  },
  searchesOn: () => true,
  load: () => import("./reader"),
};

export default format;
