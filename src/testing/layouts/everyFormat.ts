import { zipOf } from "../archives";
import { drive } from "../bags/messages";
import { mcapOf, ros1BagOf } from "../bags/writers";
import { asciiPcd, packRows, streetRows, unitVector } from "../cloudFiles";
import { readSample, unpackSample } from "../ncoreSample";
import * as dgp from "./dgp";
import { BENCH_FILES } from "./erfoud";
import { FLIGHT } from "./insane";
import { CAR, type Files, OBJECT, ODOMETRY, RAW, TRACKING } from "./kitti";
import { PHONE, session } from "./lamar";
import * as nuscenes from "./nuscenes";
import { BARE, dialectFiles, LISTING_RIG } from "./ownRig";
import { ICL, scannet, TUM } from "./rgbd";
import * as sama from "./sama";
import * as vod from "./vod";
import * as zod from "./zod";

const withNormals = packRows(
  "f4",
  streetRows(100, (random) => unitVector(random, 3)),
);

/** A listing that hides the names with a dot would show nothing at all in these. */
const withoutEmptyGroups = (files: Files) =>
  Object.fromEntries(Object.entries(files).filter(([path]) => !path.includes("generic_data/.")));

/** A small recording of each layout: its format's id, its name, and its files. */
export const EVERY_LAYOUT: [string, string, () => Files | Promise<Files>][] = [
  ["ncore", "archives", () => readSample(/^street\.(json|ncore4\.|.*(radar|right))/)],
  ["ncore", "archives without a manifest", () => readSample(/^street\.(ncore4\.|.*sfm)/)],
  ["ncore", "a folder store", async () => withoutEmptyGroups(await unpackSample(/sfm/))],
  ["ncore", "a consolidated folder store", () => unpackSample(/sfm/, { consolidated: true })],
  ["nuscenes", "tables", () => nuscenes.dataset()],
  ["kitti", "object", () => ({ ...OBJECT, "training/results/000000.txt": `${CAR} 0.9\n` })],
  ["kitti", "odometry", () => ({ ...ODOMETRY, "sequences/04/labels/000000.label": Uint8Array.of(10, 0, 1, 0) })],
  [
    "rig",
    "folders with side files",
    () => ({ ...BARE, ...dialectFiles("ros-urdf"), "slam.tum": "5.5 1 2 3 0 0 0 1\n" }),
  ],
  ["rig", "a rig file", () => ({ ...BARE, ...dialectFiles("matrix-3x4"), "rig.json": LISTING_RIG })],
  ["kitti", "tracking", () => TRACKING],
  ["kitti", "raw", () => RAW],
  ["kitti", "zipped", () => ({ "data_object.zip": zipOf(OBJECT) })],
  ["vod", "two trees", () => vod.dataset({ "00007": 0, "00008": 1 }, ["lidar", "radar"])],
  [
    "zod",
    "a sequence",
    () => zod.record("sequences", false, { "radar_front/a.npy": zod.radar((ms) => BigInt(zod.us(ms))) }),
  ],
  ["dgp", "a scene", () => dgp.scene()],
  ["tum", "lists", () => TUM],
  ["icl", "associations", () => ICL],
  ["scannet", "40 frames", () => scannet(40)],
  ["sama", "a scene", () => sama.scene()],
  ["lamar", "a phone", () => session("ios_1", PHONE)],
  ["erfoud", "a stereo bench", () => BENCH_FILES],
  ["insane", "a flight", () => FLIGHT],
  ["bag", "MCAP", async () => ({ "drive.mcap": await mcapOf(drive(), { zstd: true, chunkSize: 4000 }) })],
  ["bag", "ROS 1", () => ({ "drive.bag": ros1BagOf(drive()) })],
  ["loose", "PCD", () => ({ "1.pcd": asciiPcd([[1, 2, 3]]), "2.pcd": asciiPcd([[4, 5, 6]]) })],
  [
    "loose",
    "headerless",
    () => ({ "1.bin": packRows("f4", streetRows(200)), "2.bin": packRows("f4", streetRows(99)) }),
  ],
  [
    "loose",
    "3DFeat-Net",
    () => ({
      "0.bin": withNormals,
      "1.bin": withNormals,
      "groundtruths.txt": "idx1,idx2,t_1,t_2,t_3,q_1,q_2,q_3,q_4\n0,1,10,0,0,1,0,0,0\n",
    }),
  ],
];
