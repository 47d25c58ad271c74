import type { Message } from "../encodings/schema";
import { frameNameOf, frameOf, partOf, partsOf, rotationOf, stampUsOf, vectorOf } from "../encodings/values";

/** The pose of `child` in `parent`. */
export interface Transform {
  parent: string;
  /** Empty where the message names none. */
  child: string;
  stampUs: number;
  /** Translation, then quaternion. */
  values: number[];
}

/** ROS's TFMessage, and Foxglove's FrameTransform and FrameTransforms. */
export function readTransforms(message: Message): Transform[] {
  return (message.child_frame_id === undefined ? partsOf(message.transforms) : [message]).map((item) => {
    const { translation, rotation } = partOf(item.transform ?? item);
    return {
      parent: item.header ? frameOf(item) : frameNameOf(item.parent_frame_id),
      child: frameNameOf(item.child_frame_id),
      stampUs: stampUsOf(item),
      values: [...vectorOf(translation), ...(rotation ? rotationOf(rotation) : [0, 0, 0, 1])],
    };
  });
}

/** Odometry, PoseStamped, PoseWithCovarianceStamped and Foxglove's PoseInFrame. */
export function readPose(message: Message): Transform {
  const outer = partOf(message.pose);
  const { position, orientation } = partOf(outer.pose ?? outer);
  return {
    parent: frameOf(message),
    child: frameNameOf(message.child_frame_id),
    stampUs: stampUsOf(message),
    values: [...vectorOf(position), ...(orientation ? rotationOf(orientation) : [0, 0, 0, 1])],
  };
}
