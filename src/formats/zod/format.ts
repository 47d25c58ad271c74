import { baseName } from "../../io/file";
import type { Format } from "../format";
import { COLLECTIONS, INDEX_FILE, isCollection, isRecord, SENSOR_FOLDER, timeUsIn } from "./layout";

const format: Format = {
  id: "zod",
  title: "Zenseact Open Dataset",
  specificity: 100,
  async recognise(folder, listing): Promise<boolean> {
    if (SENSOR_FOLDER.test(folder.name)) return timeUsIn(baseName(listing.files[0]?.path ?? "")) !== undefined;
    if (COLLECTIONS.includes(folder.name.toLowerCase())) return isCollection(listing);
    return isRecord(folder, listing) || listing.files.some(({ path }) => INDEX_FILE.test(baseName(path)));
  },
  searchesOn: ({ name }) => COLLECTIONS.includes(name.toLowerCase()),
  load: () => import("./reader"),
};

export default format;
