import { compose, type Pose, translationPose, type Vec3 } from "../../../geometry/pose";
import type { Message } from "../encodings/schema";
import {
  bytesOf,
  frameOf,
  microsecondsOf,
  numberOf,
  partOf,
  partsOf,
  poseOf,
  stampUsOf,
  textOf,
  vectorOf,
} from "../encodings/values";

export interface StatedBox {
  /** Empty for a detection that is not tracked. */
  trackId: string;
  classId: string;
  frame: string;
  frameFromBox: Pose;
  size: Vec3;
  score?: number;
}

/** What one message, marker or entity says. */
export interface BoxUpdate {
  stampUs: number;
  boxes: StatedBox[];
  /** For drawings, which stay until they are replaced, deleted or too old. A `key` of undefined deletes all. */
  drawing?: { key: string | undefined; lifetimeUs: number };
}

const AUTOWARE_CLASSES = [
  "unknown",
  "car",
  "truck",
  "bus",
  "trailer",
  "motorcycle",
  "bicycle",
  "pedestrian",
  "animal",
  "hazard",
];
const [CUBE, DELETE, DELETE_ALL, POLYGON] = [1, 2, 3, 2];

function best(items: Message[], key: string): Message | undefined {
  return items.toSorted((a, b) => numberOf(b[key]) - numberOf(a[key]))[0];
}

export function readDetections(message: Message): BoxUpdate[] {
  const boxes = partsOf(message.detections).map((detection) => {
    const { center, size } = partOf(detection.bbox);
    const result = best(
      partsOf(detection.results).map((item) => partOf(item.hypothesis ?? item)),
      "score",
    );
    return {
      trackId: textOf(detection.tracking_id ?? detection.id),
      classId: textOf(result?.class_id ?? result?.id) || "unknown",
      frame: frameOf(detection) || frameOf(message),
      frameFromBox: poseOf(center),
      size: vectorOf(size),
      score: result && numberOf(result.score),
    };
  });
  return [{ stampUs: stampUsOf(message), boxes }];
}

/** A polygon becomes the box around it. */
function autowareShape(shape: Message): { centre: Vec3; size: Vec3 } {
  const size = vectorOf(shape.dimensions);
  const corners = partsOf(partOf(shape.footprint).points).map(vectorOf);
  const centre: Vec3 = [0, 0, 0];
  for (const axis of numberOf(shape.type) === POLYGON && corners.length > 0 ? [0, 1] : []) {
    const sorted = corners.map((corner) => corner[axis]).sort((a, b) => a - b);
    size[axis] = sorted[sorted.length - 1] - sorted[0];
    centre[axis] = sorted[0] + size[axis] / 2;
  }
  // A cylinder states its diameter once.
  return { centre, size: [size[0], size[1] || size[0], size[2]] };
}

export function readAutowareObjects(message: Message): BoxUpdate[] {
  const boxes = partsOf(message.objects).map((object) => {
    const kinematics = partOf(object.kinematics);
    const { pose } = partOf(kinematics.initial_pose_with_covariance ?? kinematics.pose_with_covariance);
    const { centre, size } = autowareShape(partOf(object.shape));
    const label = numberOf(best(partsOf(object.classification), "probability")?.label);
    return {
      trackId: Array.from(bytesOf(partOf(object.object_id).uuid), (byte) => byte.toString(16).padStart(2, "0")).join(
        "",
      ),
      classId: AUTOWARE_CLASSES[label] ?? `class ${label}`,
      frame: frameOf(message),
      frameFromBox: compose(poseOf(pose), translationPose(centre)),
      size,
      score: numberOf(object.existence_probability) || undefined,
    };
  });
  return [{ stampUs: stampUsOf(message), boxes }];
}

/** A MarkerArray or one Marker. A marker of another shape still replaces a cube with its name. */
export function readMarkers(message: Message): BoxUpdate[] {
  return (message.header ? [message] : partsOf(message.markers)).map((marker) => {
    const [action, space] = [numberOf(marker.action), textOf(marker.ns)];
    const key = `${space && `${space}/`}${numberOf(marker.id)}`;
    const isCube = numberOf(marker.type) === CUBE && action !== DELETE && action !== DELETE_ALL;
    const box = { trackId: key, classId: space || "marker", frame: frameOf(marker), size: vectorOf(marker.scale) };
    return {
      stampUs: stampUsOf(marker),
      boxes: isCube ? [{ ...box, frameFromBox: poseOf(marker.pose) }] : [],
      drawing: { key: action === DELETE_ALL ? undefined : key, lifetimeUs: microsecondsOf(marker.lifetime) },
    };
  });
}

export function readSceneUpdate(message: Message): BoxUpdate[] {
  const deletions = partsOf(message.deletions).map((deletion) => ({
    stampUs: stampUsOf(deletion),
    boxes: [],
    drawing: { key: numberOf(deletion.type) === 1 ? undefined : textOf(deletion.id), lifetimeUs: 0 },
  }));
  const entities = partsOf(message.entities).map((entity) => {
    const key = textOf(entity.id);
    const named = partsOf(entity.metadata).find((pair) => /^(category|class|label|type)/i.test(textOf(pair.key)));
    const boxes = partsOf(entity.cubes).map((cube, _, cubes) => ({
      // Nothing says that the cubes of one entity keep their order.
      trackId: cubes.length === 1 ? key : "",
      classId: textOf(named?.value) || "cube",
      frame: frameOf(entity),
      frameFromBox: poseOf(cube.pose),
      size: vectorOf(cube.size),
    }));
    return { stampUs: stampUsOf(entity), boxes, drawing: { key, lifetimeUs: microsecondsOf(entity.lifetime) } };
  });
  return [...deletions, ...entities];
}
