import { grouped } from "../../data/groups";
import { baseName, extensionOf } from "../../io/file";
import { Folder } from "../../io/folder";
import type { FolderFiles } from "../common/gatherFiles";
import { BY_PRODUCT, homeOf, isCloud, isImage, mayBeCloud } from "./streams";

/** A folder that may be one rig's, with the folders below it that are no other's. */
export interface Site {
  root: Folder;
  members: FolderFiles[];
}

/** Folders that only gather sensors. */
const GROUPING =
  /^(cam(era)?s?|images?|imgs?|rgb|lidars?|radars?|point_?clouds?|clouds?|pcds?|sensors?|scans?|sweeps|samples)$/i;

function holdsPoints({ files }: FolderFiles): boolean {
  const general = files.filter(mayBeCloud);
  // A few tables are notes and calibrations.
  return files.some(isCloud) || general.length > 8 || general.some(({ path }) => /^(bin|npy)$/.test(extensionOf(path)));
}

/** A screenshot among the clouds, or a cloud among the images, makes no flat folder of a sensor's. */
function holdsPairs({ files }: FolderFiles): boolean {
  const images = files.filter((file) => isImage(file) && !BY_PRODUCT.test(baseName(file.path))).length;
  const clouds = files.filter(isCloud).length || files.filter(mayBeCloud).length;
  return images > 0 && (Math.min(images, clouds) > 1 || Math.max(images, clouds) <= 12);
}

/** Sorts folders by the rig that each would belong to. */
export function sitesAmong(all: FolderFiles[]): Site[] {
  // What was given one by one lies side by side, as in a drop.
  const known = new Set<Folder | undefined>(all.map(({ folder }) => folder));
  const tops = all.filter(({ folder }) => !known.has(folder.parent));
  const top = tops.length > 1 ? new Folder("", { list: async () => ({ files: [], folders: [] }) }) : undefined;
  const parentOf = (folder: Folder): Folder | undefined =>
    known.has(folder.parent) ? folder.parent : folder === top ? undefined : top;
  const proposals = new Map<Folder, Folder>();
  for (const entry of all) {
    const [images, points] = [entry.files.some(isImage), holdsPoints(entry)];
    if (!images && !points) continue;
    const isFlat = images && points && holdsPairs(entry);
    const home = homeOf(entry.folder);
    let root = isFlat ? entry.folder : (parentOf(home) ?? home);
    for (let up = parentOf(root); up && !isFlat && GROUPING.test(root.name); up = parentOf(root)) root = up;
    proposals.set(entry.folder, root);
  }
  const proper = [...proposals].filter(([folder]) => !BY_PRODUCT.test(folder.name) || !known.has(folder.parent));
  const above = new Set(proper.flatMap(([folder, root]) => (root === folder ? [] : root)));
  // What lies at the top of a rig's folder, such as a map, is no sensor of a rig further up.
  const roots = new Set(
    (proper.length > 0 ? proper : [...proposals]).map(([folder, root]) => (above.has(folder) ? folder : root)),
  );
  const rootOf = (folder: Folder): Folder | undefined => {
    for (let at: Folder | undefined = folder; at; at = parentOf(at)) if (roots.has(at)) return at;
    return undefined;
  };
  const sites = [...grouped(all, ({ folder }) => rootOf(folder))].flatMap(([root, members]) =>
    root ? { root, members } : [],
  );
  const [only] = sites;
  if (sites.length !== 1) return sites;
  // The top of a drop has no name, and stands for the one folder in it.
  const [first, second] = only.members.filter(({ folder }) => parentOf(folder) === only.root);
  const isBare =
    only.root.path === "" && only.members.every(({ folder, files }) => folder !== only.root || files.length === 0);
  if (isBare && first && !second)
    return [{ root: first.folder, members: only.members.filter(({ folder }) => folder !== only.root) }];
  // Calibrations may lie beside the only flat folder.
  const parent = parentOf(only.root);
  const beside = all.filter(
    ({ folder }) => parent && !rootOf(folder) && (folder === parent || parentOf(folder) === parent),
  );
  return parent && beside.some(({ files }) => files.length > 0)
    ? [{ root: parent, members: [...beside, ...only.members] }]
    : sites;
}
