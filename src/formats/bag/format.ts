import type { Format } from "../format";
import { BAG_FILE } from "./names";

const format: Format = {
  id: "bag",
  title: "MCAP files, ROS 1 bags and ROS 2 bags",
  // Datasets ship bags beside their own layouts.
  specificity: 1,
  recognise: (_, { files }) => files.some(({ path }) => BAG_FILE.test(path)),
  searchesOn: () => true,
  load: () => import("./reader"),
};

export default format;
