import type { Format } from "../format";
import { isSplit } from "./trees";

export default {
  id: "vod",
  title: "View-of-Delft",
  specificity: 100,
  recognise: isSplit,
  load: () => import("./reader"),
} satisfies Format;
