import * as v from "valibot";
import { readJson } from "../../codecs/text/json";
import { compose, isFinitePose, type Pose, poseFromQuaternion } from "../../geometry/pose";
import type { FileRef } from "../../io/file";
import type { Cuboid } from "../../recording/cuboids";
import type { ImageBox } from "../../recording/model";
import type { OpenContext } from "../format";

const OBJECTS = v.array(
  v.object({
    geometry: v.nullish(v.object({ coordinates: v.array(v.array(v.number())) })),
    properties: v.looseObject({ class: v.string(), type: v.nullish(v.string()), annotation_uuid: v.string() }),
  }),
);

const BOX = v.object({
  location_3d: v.object({ coordinates: v.pipe(v.array(v.number()), v.length(3)) }),
  size_3d_length: v.number(),
  size_3d_width: v.number(),
  size_3d_height: v.number(),
  orientation_3d_qw: v.number(),
  orientation_3d_qx: v.number(),
  orientation_3d_qy: v.number(),
  orientation_3d_qz: v.number(),
});

/** The sweep that the boxes were drawn in. */
export interface KeySweep {
  timeUs: number;
  lidarId: string;
  worldFromLidar: Pose;
}

export interface Objects {
  cuboids: Cuboid[];
  imageBoxes: ImageBox[];
}

function boundsOf(points: number[][]): Pick<ImageBox, "x" | "y" | "width" | "height"> {
  const [xs, ys] = [0, 1].map((axis) => points.map((point) => point[axis]));
  const [x, y] = [Math.min(...xs), Math.min(...ys)];
  return { x, y, width: Math.max(...xs) - x, height: Math.max(...ys) - y };
}

function lidarFromBox(box: v.InferOutput<typeof BOX>): Pose {
  const rotation = [box.orientation_3d_qx, box.orientation_3d_qy, box.orientation_3d_qz, box.orientation_3d_qw];
  return poseFromQuaternion(rotation, box.location_3d.coordinates);
}

export async function readObjects(file: FileRef, key: KeySweep | undefined, context: OpenContext): Promise<Objects> {
  const objects: Objects = { cuboids: [], imageBoxes: [] };
  let damaged = 0;
  for (const { geometry, properties } of await readJson(file, OBJECTS, context.signal)) {
    const classId = properties.type ? `${properties.class}_${properties.type}` : properties.class;
    const names = { classId, trackId: properties.annotation_uuid };
    if (geometry?.coordinates.length) objects.imageBoxes.push({ ...names, ...boundsOf(geometry.coordinates) });
    // Distant objects are labelled in the image only.
    if (!properties.location_3d || !key) continue;
    const { success, output: box } = v.safeParse(BOX, properties);
    if (!success || !isFinitePose(lidarFromBox(box))) {
      damaged++;
      continue;
    }
    objects.cuboids.push({
      ...names,
      source: "object_detection",
      timeUs: key.timeUs,
      worldFromBox: compose(key.worldFromLidar, lidarFromBox(box)),
      labelledIn: key.lidarId,
      size: [box.size_3d_length, box.size_3d_width, box.size_3d_height],
    });
  }
  if (damaged > 0) context.problem(`${file.path}: ${damaged} of its boxes lack a valid position, size or rotation.`);
  return objects;
}
