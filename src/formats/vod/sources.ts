import type { Folder } from "../../io/folder";
import { MergedFolder } from "../common/kitti/downloads";
import type { Stream } from "../common/kitti/streams";
import { IMAGE_EXTENSIONS, type NumberedFiles, numberedFiles } from "../common/numberedFiles";
import { SCAN_EXTENSIONS } from "../common/scanFiles";
import type { OpenContext } from "../format";
import { guessScanKind, type ScanKind } from "./scans";
import { TREE_NAME } from "./trees";

/** One tree's part of a split. */
export interface Tree extends Stream {
  kind: ScanKind;
  split: MergedFolder;
}

export interface Sources {
  /** The lidar first, then the radars by their number of scans. */
  trees: Tree[];
  camera: Stream;
  poseFiles: NumberedFiles;
  /** The files that take each kind of sensor to the camera. */
  calibrationFiles: Record<ScanKind, NumberedFiles>;
}

/** Lists a split's files in all its trees. They repeat the images and the poses, and the radars their calibration. */
export async function findSources(folders: Folder[], context: OpenContext): Promise<Sources> {
  const trees: Tree[] = [];
  for (const folder of folders) {
    const split = await MergedFolder.of(folder);
    const files = await split.numbered("velodyne", SCAN_EXTENSIONS);
    let id = folder.parent?.name.toLowerCase() ?? "";
    if (!TREE_NAME.test(id)) {
      const value = await guessScanKind(files, context.signal);
      const hint = "The folder above would name the sensor. This is a guess from the sizes of the scans.";
      id = context.choose({ key: "scans", label: "Scans", value, options: ["lidar", "radar"], hint });
    }
    trees.push({ id, kind: id === "lidar" ? "lidar" : "radar", files, split });
  }
  trees.sort((a, b) => a.id.localeCompare(b.id));
  const inTrees = async (name: string, extensions: string[], kind?: ScanKind): Promise<NumberedFiles> => {
    const parts = trees.filter((tree) => tree.kind === (kind ?? tree.kind)).flatMap((tree) => tree.split.parts);
    return numberedFiles(await Promise.all(parts.map((part) => part.folder(name))), extensions);
  };
  return {
    trees,
    camera: { id: "image_2", files: await inTrees("image_2", IMAGE_EXTENSIONS) },
    poseFiles: await inTrees("pose", ["json"]),
    calibrationFiles: {
      lidar: await inTrees("calib", ["txt"], "lidar"),
      radar: await inTrees("calib", ["txt"], "radar"),
    },
  };
}
