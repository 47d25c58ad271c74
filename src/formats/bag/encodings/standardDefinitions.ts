import { parse } from "@foxglove/rosmsg";
import { ros2humble } from "@foxglove/rosmsg-msgs-common";
import type { RosDefinition } from "./schema";

const LIVOX_PACKAGES = ["livox_ros_driver2", "livox_interfaces"];

/** The fields of messages that the library lacks, as Humble has them. */
const FIELDS: [string, string][] = [
  ["vision_msgs/Detection3DArray", "std_msgs/Header header, vision_msgs/Detection3D[] detections"],
  [
    "vision_msgs/Detection3D",
    "std_msgs/Header header, vision_msgs/ObjectHypothesisWithPose[] results, vision_msgs/BoundingBox3D bbox, string id",
  ],
  [
    "vision_msgs/ObjectHypothesisWithPose",
    "vision_msgs/ObjectHypothesis hypothesis, geometry_msgs/PoseWithCovariance pose",
  ],
  ["vision_msgs/ObjectHypothesis", "string class_id, float64 score"],
  ["vision_msgs/BoundingBox3D", "geometry_msgs/Pose center, geometry_msgs/Vector3 size"],
  ...LIVOX_PACKAGES.flatMap((name): [string, string][] => [
    [
      `${name}/CustomMsg`,
      `std_msgs/Header header, uint64 timebase, uint32 point_num, uint8 lidar_id, uint8[3] rsvd, ${name}/CustomPoint[] points`,
    ],
    [
      `${name}/CustomPoint`,
      "uint32 offset_time, float32 x, float32 y, float32 z, uint8 reflectivity, uint8 tag, uint8 line",
    ],
  ]),
];

/** For SQLite bags of Humble and older, which store no definitions. */
export function standardDefinitions(): RosDefinition[] {
  const own = FIELDS.map(([name, fields]) => ({
    ...parse(fields.replaceAll(", ", "\n"), { ros2: true, skipTypeFixup: true })[0],
    name,
  }));
  return [...Object.values(ros2humble), ...own];
}
