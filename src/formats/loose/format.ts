import { extensionOf, type FileRef, readRange } from "../../io/file";
import type { Format } from "../format";
import { CLOUD_EXTENSIONS, GENERAL_EXTENSIONS, TABLE_EXTENSIONS } from "./extensions";

const ROW_OF_NUMBERS = /^\W*\d[\d.e+-]*["\t ,;]+[+-]?\.?\d/im;
const TABLES_TRIED = 20;

/** Dropping the zero bytes is enough to read UTF-16 digits. */
async function hasNumbers(file: FileRef): Promise<boolean> {
  return ROW_OF_NUMBERS.test(new TextDecoder().decode((await readRange(file, 0, 2048)).filter((byte) => byte !== 0)));
}

const loose: Format = {
  id: "loose",
  title: "Loose point clouds (PCD, PLY, LAS, LAZ, PTS, XYZ, CSV, TXT, NPY, BIN) and 3DFeat-Net sets",
  specificity: -1,
  async recognise(_, { files, folders }): Promise<boolean> {
    const known = files.filter(({ path }) => [...CLOUD_EXTENSIONS, ...GENERAL_EXTENSIONS].includes(extensionOf(path)));
    if (known.some(({ path }) => !TABLE_EXTENSIONS.includes(extensionOf(path)))) return true;
    // A table that was given alone is taken up, so that the reader can say what is wrong with it.
    if (known.length === 1 && files.length + folders.length === 1) return true;
    for (const file of known.slice(0, TABLES_TRIED)) if (await hasNumbers(file)) return true;
    return false;
  },
  load: () => import("./reader"),
};

export default loose;
