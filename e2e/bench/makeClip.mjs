// Writes an NCore clip of real size: node e2e/bench/makeClip.mjs FOLDER [--seconds 20] [--cuboids N] [--share-bytes]
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { parseArgs } from "node:util";
import Blosc from "numcodecs/blosc";
import { StoreWriter } from "./storeWriter.mjs";
import * as street from "./street.mjs";

const ID = "bench";
const LIDAR = "lidar_top_360fov";
const SWEEP_US = 100_000;
const READOUT_US = 31_000;
const SPEED_M_S = 12;
const HEADING = 0.3;
const TRACK_SWEEPS = 100;

export const CAMERAS = [
  ["camera_front_wide_120fov", 0, [1.8, 0, 1.45]],
  ["camera_front_tele_30fov", 0, [1.8, 0.1, 1.45]],
  ["camera_cross_left_120fov", 66, [2.4, 0.95, 0.9]],
  ["camera_cross_right_120fov", -66, [2.4, -0.95, 0.9]],
  ["camera_rear_left_70fov", 150, [2, 1, 1]],
  ["camera_rear_right_70fov", -150, [2, -1, 1]],
  ["camera_rear_tele_30fov", 180, [-0.9, 0, 1.4]],
].map(([id, yawDeg, position]) => ({
  id,
  position,
  yaw: (yawDeg * Math.PI) / 180,
  fieldDeg: Number(/(\d+)fov/.exec(id)[1]),
}));

const blosc = Blosc.fromConfig({ id: "blosc", cname: "lz4", clevel: 5, shuffle: Blosc.BITSHUFFLE, blocksize: 0 });
const sequenceOf = (length, entry) => Array.from({ length }, (_, index) => entry(index));

async function compressed(dtype, shape, values) {
  return { dtype, shape, chunk: await blosc.encode(new Uint8Array(values.buffer)) };
}

function matrix(rotation, position) {
  return [...rotation.map((row, axis) => [...row, position[axis]]), [0, 0, 0, 1]];
}

function yawPose(yaw, position) {
  const [s, c] = [Math.sin(yaw), Math.cos(yaw)];
  // biome-ignore format: a matrix
  return matrix([[c, -s, 0], [s, c, 0], [0, 0, 1]], position);
}

function rigFromCamera({ yaw, position }) {
  const [s, c] = [Math.sin(yaw), Math.cos(yaw)];
  // biome-ignore format: a matrix
  return matrix([[s, 0, c], [-c, 0, s], [0, -1, 0]], position);
}

function writePoses(store, path, seconds) {
  const mounts = [
    [LIDAR, yawPose(0, street.LIDAR_POSITION)],
    ...CAMERAS.map((camera) => [camera.id, rigFromCamera(camera)]),
  ];
  const entries = mounts.map(([id, pose]) => [`('${id}', 'rig')`, { dtype: "float64", pose }]);
  store.group(`${path}/static_poses`, Object.fromEntries(entries));
  const times = sequenceOf(Math.ceil(seconds * 100) + 1, (step) => step * 10_000);
  const poses = times.map((timeUs) => {
    const travelledM = (SPEED_M_S * timeUs) / 1e6;
    return yawPose(HEADING, [travelledM * Math.cos(HEADING), travelledM * Math.sin(HEADING), 0]);
  });
  store.group(`${path}/dynamic_poses`, { "('rig', 'world')": { dtype: "float64", poses, timestamps_us: times } });
}

function writeIntrinsics(store, path) {
  for (const camera of CAMERAS) {
    const polynomial = street.anglePolynomial(camera);
    const [, linear, , cubic] = polynomial;
    store.group(`${path}/cameras/${camera.id}`, {
      camera_model_type: "ftheta",
      camera_model_parameters: {
        resolution: [street.WIDTH, street.HEIGHT],
        shutter_type: "ROLLING_TOP_TO_BOTTOM",
        principal_point: [street.WIDTH / 2 - 0.5, street.HEIGHT / 2 - 0.5],
        reference_poly: "PIXELDIST_TO_ANGLE",
        pixeldist_to_angle_poly: polynomial,
        angle_to_pixeldist_poly: [0, 1 / linear, 0, -cubic / linear ** 4, 0, 0],
        max_angle: (1.2 * camera.fieldDeg * Math.PI) / 360,
        linear_cde: [1, 0, 0],
        external_distortion_parameters: null,
      },
    });
  }
}

/** Vehicles in the lanes beside the rig, each tracked for ten seconds. */
function writeCuboids(store, path, sweeps, count) {
  const perSweep = Math.ceil(count / sweeps);
  const random = street.seededRandom(7);
  const noisy = (values) => values.map((value) => Math.fround(value + 0.02 * (random() - 0.5)));
  const observations = sequenceOf(count, (index) => {
    const [sweep, slot] = [Math.floor(index / perSweep), index % perSweep];
    const timeUs = sweep * SWEEP_US + SWEEP_US / 2;
    const lane = [-7, -3.5, 3.5, 7][slot % 4];
    const aheadM = ((slot >> 2) - perSweep / 8) * 11 + ((sweep % TRACK_SWEEPS) - TRACK_SWEEPS / 2) * lane * 0.02;
    const [kind, size] = slot % 7 === 6 ? ["heavy_truck", [9, 2.5, 3.4]] : ["automobile", [4.5, 1.9, 1.5]];
    return {
      track_id: `${Math.floor(sweep / TRACK_SWEEPS) * perSweep + slot}`,
      class_id: kind,
      timestamp_us: timeUs,
      reference_frame_id: "rig",
      reference_frame_timestamp_us: timeUs,
      bbox3: { centroid: noisy([aheadM, lane, size[2] / 2]), dim: size, rot: noisy([0, 0, 0]) },
      source: "AUTOLABEL",
      source_version: null,
    };
  });
  store.group(`${path}/cuboids`, { cuboid_track_observations: observations });
}

async function sweepArrays(seed) {
  const { RAYS } = street;
  const { direction, modelElement, distance, intensity } = street.scanSweep(seed);
  return {
    "ray_bundle/direction": await compressed("<f4", [RAYS, 3], direction),
    "ray_bundle/model_element": await compressed("<u2", [RAYS, 2], modelElement),
    "ray_bundle_returns/distance_m": await compressed("<f4", [1, RAYS], distance),
    "ray_bundle_returns/intensity": await compressed("<f4", [1, RAYS], intensity),
    ray_bundle_returns_valid_mask_packed: await compressed("|u1", [RAYS / 8], new Uint8Array(RAYS / 8).fill(255)),
  };
}

async function writeLidar(store, path, sweeps) {
  const { RAYS, COLUMNS, columnOf } = street;
  const variants = await Promise.all([1, 2, 3].map(sweepArrays));
  const intervals = sequenceOf(sweeps, (sweep) => [sweep * SWEEP_US, (sweep + 1) * SWEEP_US - 1]);
  const offsetsUs = new Uint32Array(RAYS).map((_, ray) => (columnOf(ray) * SWEEP_US) / COLUMNS);
  const halves = new Uint32Array(RAYS * 2);
  store.group(`${path}/frames`, { frames_timestamps_us: intervals });
  for (const [sweep, [startUs, endUs]] of intervals.entries()) {
    const frame = `${path}/frames/${endUs}`;
    store.group(`${frame}/generic_data`, {});
    store.group(`${frame}/ray_bundle`, { n_rays: RAYS });
    store.group(`${frame}/ray_bundle_returns`, { n_returns: 1 });
    for (const [name, array] of Object.entries(variants[sweep % variants.length]))
      store.array(`${frame}/${name}`, array);
    for (let ray = 0; ray < RAYS; ray++) {
      halves[2 * ray] = startUs + offsetsUs[ray];
      halves[2 * ray + 1] = (startUs + offsetsUs[ray]) / 2 ** 32;
    }
    store.array(`${frame}/ray_bundle/timestamp_us`, await compressed("<u8", [RAYS], halves));
  }
}

function writeCamera(store, path, camera, sweeps) {
  const images = street.photograph(camera, 2);
  const intervals = sequenceOf(sweeps * 3, (frame) => {
    const startUs = Math.round((frame * SWEEP_US) / 3) + 300 * CAMERAS.indexOf(camera);
    return [startUs, startUs + READOUT_US];
  });
  store.group(`${path}/frames`, { frames_timestamps_us: intervals });
  for (const [frame, [, endUs]] of intervals.entries()) {
    const chunk = images[frame % images.length];
    store.group(`${path}/frames/${endUs}/generic_data`, {});
    store.array(`${path}/frames/${endUs}/image`, { dtype: `|S${chunk.length}`, shape: [], chunk }, { format: "jpeg" });
  }
}

/**
 * Writes a clip like those of NVIDIA's public set, about 100 MB a second, and returns its manifest's path.
 * `cuboids` counts observations, 40 a sweep by default. With `shareBytes`, frames of equal content share their bytes.
 */
export async function makeClip(folder, { seconds = 20, cuboids, shareBytes = false } = {}) {
  const sweeps = Math.round(seconds * 10);
  if (!(sweeps >= 1)) throw new Error("A clip lasts at least 0.1 seconds");
  const root = {
    sequence_id: ID,
    sequence_timestamp_interval_us: { start: 0, stop: sweeps * SWEEP_US + 1 },
    generic_meta_data: { note: "simulated" },
    version: "v4",
  };
  const stores = [];
  const writeStore = async (group, writers) => {
    const name = `${ID}.ncore4${group && `-${group}`}.zarr.itar`;
    const store = new StoreWriter(join(folder, name), { ...root, component_group_name: group }, shareBytes);
    const components = {};
    for (const [type, write] of Object.entries(writers)) {
      const instance = group || "default";
      const path = `${type}/${instance}`;
      const names = { component_name: type, component_instance_name: instance };
      store.group(path, { ...names, component_version: "v1", generic_meta_data: {} });
      components[type] = { [instance]: { version: "v1", generic_meta_data: {} } };
      await write(store, path);
    }
    stores.push({ path: name, md5: store.close(), components });
  };
  mkdirSync(folder, { recursive: true });
  await writeStore("", {
    poses: (store, path) => writePoses(store, path, sweeps / 10),
    intrinsics: writeIntrinsics,
    cuboids: (store, path) => writeCuboids(store, path, sweeps, cuboids ?? 40 * sweeps),
  });
  await writeStore(LIDAR, { lidars: (store, path) => writeLidar(store, path, sweeps) });
  for (const camera of CAMERAS)
    await writeStore(camera.id, { cameras: (store, path) => writeCamera(store, path, camera, sweeps) });
  const manifest = join(folder, `${ID}.json`);
  writeFileSync(manifest, JSON.stringify({ ...root, component_stores: stores }, null, 2));
  return manifest;
}

if (process.argv[1] && import.meta.url === pathToFileURL(process.argv[1]).href) {
  const options = { seconds: { type: "string" }, cuboids: { type: "string" }, "share-bytes": { type: "boolean" } };
  const { values, positionals } = parseArgs({ options, allowPositionals: true });
  if (positionals.length !== 1) throw new Error("Name one folder to write the clip into");
  const [seconds, cuboids] = [values.seconds, values.cuboids].map((text) => text && Number(text));
  console.log(await makeClip(positionals[0], { seconds, cuboids, shareBytes: values["share-bytes"] }));
}
