import { baseName } from "../../io/file";
import type { Format } from "../format";

/** Kapture has a sensors.txt too, but calls these `records_*.txt` and stores the inverse poses. */
const CAPTURE_TABLES = ["images.txt", "depths.txt", "pointclouds.txt"];

const format: Format = {
  id: "lamar",
  title: "LaMAR Capture",
  specificity: 100,
  recognise(_, { files }): boolean {
    const has = (name: string): boolean => files.some(({ path }) => baseName(path).toLowerCase() === name);
    return has("sensors.txt") && CAPTURE_TABLES.some(has);
  },
  load: () => import("./reader"),
};

export default format;
