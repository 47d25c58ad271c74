import { extensionOf, type FileRef, stemOf } from "../../io/file";
import type { Folder } from "../../io/folder";
import { IMAGE_EXTENSIONS } from "../common/numberedFiles";
import { isVideo } from "../common/videoFile";
import { isRecordFile, isTransformFile, LIDAR_FOLDER } from "./recognise";

export interface SensorFiles {
  id: string;
  folder: string;
  frames: FileRef[];
  /** A camera's calibration, or a lidar's transform. */
  records: FileRef[];
}

export interface SceneFiles {
  lidars: SensorFiles[];
  cameras: SensorFiles[];
  poses: FileRef[];
}

/** Frames of the pose graph, whose names no camera may take. */
export const VEHICLE = "vehicle";
export const WORLD = "world";

const CLOUD_EXTENSIONS = ["pcd", "las", "laz", "ply", "pts", "txt", "xyz"];
const DEEPEST = 3;

interface Place {
  /** The names of the folders from the scene down to this one. */
  trail: string[];
  path: string;
  files: FileRef[];
}

async function placesUnder(folder: Folder, trail: string[] = []): Promise<Place[]> {
  const { files, folders } = await folder.list();
  const below = trail.length < DEEPEST ? folders.map((sub) => placesUnder(sub, [...trail, sub.name])) : [];
  return [...(trail.length > 0 ? [{ trail, path: folder.path, files }] : []), ...(await Promise.all(below)).flat()];
}

/** `camera_front`, `camera_calibration_front` and `camera_front/calibration` all give `front`. */
function cameraNameOf(trail: string[]): string {
  const words = trail.join("_").split("_");
  return words.filter((word) => !/^(camera|calibration|image)s?$/i.test(word)).join("_") || "camera";
}

/** Where the same records are there in both forms, the JSON counts. */
function recordFiles(files: FileRef[]): FileRef[] {
  const jsonStems = new Set(files.filter(({ path }) => extensionOf(path) === "json").map(({ path }) => stemOf(path)));
  return files.filter(
    (file) => isRecordFile(file) && (extensionOf(file.path) === "json" || !jsonStems.has(stemOf(file.path))),
  );
}

function withExtension({ files }: Place, extensions: string[]): FileRef[] {
  return files.filter(({ path }) => extensions.includes(extensionOf(path)));
}

function lidarsIn(places: Place[]): SensorFiles[] {
  const inLidarFolder = places.filter(({ trail }) => LIDAR_FOLDER.test(trail[0]));
  return inLidarFolder.flatMap((place) => {
    const frames = withExtension(place, CLOUD_EXTENSIONS);
    const id = place.trail[place.trail.length - 1];
    const above = inLidarFolder.find(({ trail }) => trail.join("/") === place.trail.slice(0, -1).join("/"));
    const beside = above?.files.filter(({ path }) => stemOf(path).toLowerCase() === `${id.toLowerCase()}_transform`);
    const records = recordFiles(beside?.length ? beside : place.files.filter(isTransformFile));
    return frames.length > 0 ? { id, folder: place.path, frames, records } : [];
  });
}

export async function findSceneFiles(root: Folder): Promise<SceneFiles> {
  const places = await placesUnder(root);
  const lidars = lidarsIn(places);
  const calibrations = places.filter(({ trail }) => /calibration/i.test(trail.join("/")));
  const ids = new Set([VEHICLE, WORLD, ...lidars.map(({ id }) => id)]);
  const cameras = places.flatMap((place): SensorFiles[] => {
    const [images, videos] = [withExtension(place, IMAGE_EXTENSIONS), place.files.filter(isVideo)];
    const frames = images.length > 0 ? images : videos;
    if (frames.length === 0) return [];
    const name = cameraNameOf(place.trail);
    const own = calibrations.filter(({ trail }) => cameraNameOf(trail).toLowerCase() === name.toLowerCase());
    const records = own.map(({ files }) => recordFiles(files)).find((files) => files.length > 0) ?? [];
    const id = ids.has(name) ? place.trail.join("/") : name;
    ids.add(id);
    return [{ id, folder: place.path, frames, records }];
  });
  const poses = places.find(({ trail, files }) => trail.length === 1 && /poses$/i.test(trail[0]) && files.length > 0);
  return { lidars, cameras, poses: recordFiles(poses?.files ?? []) };
}
