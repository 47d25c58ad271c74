import type { Folder } from "../../io/folder";
import type { Format } from "../format";
import { isArchiveName, isJson, isStoreFolder, looksLikeManifest } from "./names";

/** A manifest without an archive beside it is looked for only among this few files. */
const FEW_FILES = 4;

/** There is nothing further to find inside these. */
const storeFolders = new WeakSet<Folder>();

const format: Format = {
  id: "ncore",
  title: "NVIDIA NCore V4",
  // Above the layouts that NCore clips are converted from, whose file names a manifest may share.
  specificity: 110,
  async recognise(folder, listing): Promise<boolean> {
    if (isStoreFolder(folder, listing)) storeFolders.add(folder);
    if (storeFolders.has(folder) || listing.files.some((file) => isArchiveName(file.path))) return true;
    if (listing.files.length > FEW_FILES && !listing.folders.some((sub) => /\.zarr$/i.test(sub.name))) return false;
    const documents = listing.files.filter(isJson).slice(0, FEW_FILES);
    if ((await Promise.all(documents.map(looksLikeManifest))).includes(true)) return true;
    const givenAlone = !folder.parent && listing.files.length + listing.folders.length === 1;
    if (givenAlone && documents.length === 1) await (await import("./manifest")).refuseDamagedJson(documents[0]);
    return false;
  },
  searchesOn: ({ parent }) => !parent || !storeFolders.has(parent),
  load: () => import("./reader"),
};

export default format;
