import { baseName } from "../../io/file";
import type { Format } from "../format";
import { CALIBRATION_FILE, TELLING_FILE } from "./names";

export default {
  id: "insane",
  title: "INSANE drone flights",
  specificity: 100,
  recognise: (_, { files }) =>
    files.some(({ path }) => TELLING_FILE.test(baseName(path)) || CALIBRATION_FILE.test(baseName(path))),
  searchesOn: ({ name }) => name.toLowerCase() !== "img",
  load: () => import("./reader"),
} satisfies Format;
