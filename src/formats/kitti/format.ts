import type { Format } from "../format";
import { layoutOf } from "./layout";

export default {
  id: "kitti",
  title: "KITTI raw, odometry, object and tracking, and SemanticKITTI",
  specificity: 50,
  recognise: async (folder, listing) => (await layoutOf(folder, listing)) !== undefined,
  load: () => import("./reader"),
} satisfies Format;
