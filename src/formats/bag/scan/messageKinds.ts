import type { Decoder } from "../../decoder";
import { type Message, plainType } from "../encodings/schema";
import { frameOf, poseOf, stampUsOf } from "../encodings/values";
import { type BoxUpdate, readAutowareObjects, readDetections, readMarkers, readSceneUpdate } from "../messages/boxes";
import { readCameraInfo } from "../messages/cameraInfo";
import { FIX, IMU, ODOMETRY, type Quantity } from "../messages/signals";
import { readPose, readTransforms, type Transform } from "../messages/transforms";
import { FOXGLOVE_CLOUD, LASER_SCAN, LIVOX, type MessageRef, POINT_CLOUD } from "../payloads";
import { VIDEO_TYPES } from "../video/gather";
import { append, type Contents, type EdgeStream } from "./contents";

export interface Arrival {
  topic: string;
  logUs: number;
  ref: MessageRef;
  /** For a kind that needs only heads, it may lack the later fields, and its bytes may be cut. Do not keep it. */
  message: Message;
}

type Gather = (contents: Contents, arrival: Arrival) => void;

/** What the scan does with the messages of some types. */
interface MessageKind {
  /** Matches a `plainType`. */
  types: RegExp;
  /** Its messages are large, and are read in full only when they are shown. */
  headOnly?: boolean;
  /** Its messages are frames too, but their headers may lie anywhere in them. */
  isVideo?: boolean;
  gather: Gather;
}

const timesOf = ({ message, logUs }: Arrival): [number, number] => [stampUsOf(message), logUs];

export const isLatchedTopic = (topic: string): boolean => /tf_static$/.test(topic);

function cloud(types: RegExp, decoder: Decoder<MessageRef>): MessageKind {
  const gather: Gather = ({ clouds }, arrival) => {
    const { topic, ref, message } = arrival;
    const item = { message: ref, frame: frameOf(message), pose: message.pose ? poseOf(message.pose) : undefined };
    append(clouds, topic, { topic, decoder }, timesOf(arrival), item);
  };
  return { types, headOnly: true, gather };
}

const image: Gather = ({ images }, arrival) => {
  const { topic, ref, message } = arrival;
  append(images, topic, { topic }, timesOf(arrival), { message: ref, frame: frameOf(message) });
};

const cameraInfo: Gather = ({ cameraInfos }, arrival) => {
  const { topic, message } = arrival;
  const [info, last] = [readCameraInfo(message), cameraInfos.get(topic)?.items.at(-1)];
  if (JSON.stringify(info) !== JSON.stringify(last)) append(cameraInfos, topic, { topic }, timesOf(arrival), info);
};

function addEdge(
  streams: Map<string, EdgeStream>,
  { topic, logUs }: Arrival,
  { parent, child, stampUs, values }: Transform,
): void {
  const rest = { topic, parent, child, isLatched: isLatchedTopic(topic) };
  append(streams, `${topic}\0${parent}\0${child}`, rest, [stampUs, logUs], ...values);
}

const transforms: Gather = (contents, arrival) => {
  for (const transform of readTransforms(arrival.message)) addEdge(contents.transforms, arrival, transform);
};

const pose: Gather = ({ poses }, arrival) => addEdge(poses, arrival, readPose(arrival.message));

function signals(quantities: Quantity[]): Gather {
  return (contents, arrival) => {
    const { topic, message } = arrival;
    for (const quantity of quantities) {
      const values = quantity.read(message);
      if (values)
        append(contents.signals, `${topic} ${quantity.name}`, { topic, quantity }, timesOf(arrival), ...values);
    }
  };
}

const odometry: Gather = (contents, arrival) => {
  pose(contents, arrival);
  signals(ODOMETRY)(contents, arrival);
};

function boxes(read: (message: Message) => BoxUpdate[]): Gather {
  return (contents, { topic, message, logUs }) => {
    for (const update of read(message)) append(contents.boxes, topic, { topic }, [update.stampUs, logUs], update);
  };
}

const KINDS: MessageKind[] = [
  cloud(/^sensor_msgs\/PointCloud2$/, POINT_CLOUD),
  cloud(/^foxglove\/PointCloud$/, FOXGLOVE_CLOUD),
  cloud(/^livox\w*\/CustomMsg$/, LIVOX),
  cloud(/^(sensor_msgs|foxglove)\/LaserScan$/, LASER_SCAN),
  { types: /^(sensor_msgs|foxglove)\/(Raw|Compressed)?Image$/, headOnly: true, gather: image },
  {
    types: VIDEO_TYPES,
    isVideo: true,
    gather: ({ videos }, { ref, message, logUs }) => videos.add(ref, message, logUs),
  },
  { types: /^(sensor_msgs\/CameraInfo|foxglove\/CameraCalibration)$/, gather: cameraInfo },
  { types: /^(tf2_msgs\/TFMessage|tf\/tfMessage|foxglove\/FrameTransforms?)$/, gather: transforms },
  { types: /^(geometry_msgs\/Pose(WithCovariance)?Stamped|foxglove\/PoseInFrame)$/, gather: pose },
  { types: /^nav_msgs\/Odometry$/, gather: odometry },
  { types: /^sensor_msgs\/Imu$/, gather: signals(IMU) },
  { types: /^(sensor_msgs\/NavSatFix|foxglove\/LocationFix)$/, gather: signals(FIX) },
  { types: /^vision_msgs\/Detection3DArray$/, gather: boxes(readDetections) },
  { types: /^visualization_msgs\/Marker(Array)?$/, gather: boxes(readMarkers) },
  {
    types: /^autoware_(auto_)?perception_msgs\/(Detected|Tracked|Predicted)Objects$/,
    gather: boxes(readAutowareObjects),
  },
  { types: /^foxglove\/SceneUpdate$/, gather: boxes(readSceneUpdate) },
];

export function kindOf(type: string): MessageKind | undefined {
  return KINDS.find(({ types }) => types.test(plainType(type)));
}
