import { beforeAll, describe, expect, it } from "vitest";
import { loadPicture } from "../../frames/stored";
import type { Recording } from "../../recording/model";
import { editJson, type Files, readSample, unpackSample } from "../../testing/ncoreSample";
import { cameraOf, openFiles, openPaths, sweepOf } from "../../testing/recordings";
import { writeFolder } from "../../testing/referenceData";

const BASE = "street.ncore4.zarr";
const RADAR = "street.ncore4-radar_front.zarr";
const FIRST_SCAN = `${RADAR}/radars/radar_front/frames/20000`;
const messagesOf = (recording: Recording) => recording.problems.map((problem) => problem.message);

it.each([
  ["the file is empty", ""],
  ["cut short", '{\n  "sequence_id": "str'],
  ["cut short", '{"sequence_id": "street", "component_stores": [{"pa'],
  ["Git LFS pointer", "version https://git-lfs.github.com/spec/v1\n"],
  ["HTML page", "<html><body>403</body></html>"],
])("a manifest given alone is named with its cause: %s", async (cause, content) => {
  const message = new RegExp(`street.json: .*${cause}`);
  await expect(openFiles({ "street.json": content })).rejects.toThrow(message);
  await expect(openPaths(`${writeFolder({ "street.json": content, "other.txt": "" })}/street.json`)).rejects.toThrow(
    message,
  );
});

it("other JSON given alone is not taken for a manifest", async () => {
  await expect(openFiles({ "notes.json": "{}" })).rejects.toThrow(/No recording was recognised/);
});

describe("a damaged archive", () => {
  it.each([
    [/incomplete/, (bytes: Uint8Array) => bytes.subarray(0, bytes.length >> 1)],
    [/Git LFS pointer/, () => Buffer.from("version https://git-lfs.github.com/spec/v1\n")],
    [/HTML page/, () => Buffer.from("<html><body>403</body></html>")],
    [/empty/, () => new Uint8Array(0)],
  ])("is reported as %s, and the other stores work", async (cause, damage) => {
    const files = readSample(/ncore4(-radar.*|-sfm.*)?\.zarr/);
    files[`${RADAR}.itar`] = damage(files[`${RADAR}.itar`]);
    const recording = await openFiles(files);
    expect(messagesOf(recording)).toEqual([expect.stringMatching(new RegExp(`^${RADAR}.itar: .*${cause.source}`))]);
    expect((await sweepOf(recording, "sfm_points")).count).toBe(17515);
  });

  it("is the error itself when nothing else is there", async () => {
    await expect(openFiles({ "a.ncore4.zarr.itar": "half" })).rejects.toThrow(/a.ncore4.zarr.itar: .*incomplete/);
  });

  it("leaves the stores usable when it is the manifest", async () => {
    const recording = await openFiles({
      ...readSample(/ncore4(-radar.*)?\.zarr/),
      "street.json": '{"sequence_id": "str',
    });
    expect(messagesOf(recording)).toEqual([expect.stringMatching(/^street.json: .*cut short/)]);
    expect(recording.sensors).toHaveLength(1);
  });
});

describe("damage inside a store", () => {
  let pristine: Files;
  beforeAll(async () => {
    pristine = await unpackSample(/ncore4(-radar.*|-camera_cross_right.*)?\.zarr/);
  });
  const openWith = (damage: (files: Files) => unknown) => {
    const files = { ...pristine };
    damage(files);
    return openFiles(files);
  };
  const DIRECTION = `${FIRST_SCAN}/ray_bundle/direction/0.0`;
  const TIMES = `${FIRST_SCAN}/ray_bundle/timestamp_us/0`;

  it.each([
    [/direction: its chunk is missing/, (files: Files) => delete files[DIRECTION]],
    [/direction: .*cut short/, (files: Files) => (files[DIRECTION] = files[DIRECTION].subarray(0, 100))],
    [/direction: .*claims \d+ bytes/, (files: Files) => (files[DIRECTION] = files[DIRECTION].with(7, 0x7f))],
    [/timestamp_us: .*cannot be decoded/, (files: Files) => (files[TIMES] = files[TIMES].slice().fill(0xee, 16))],
    [
      /distance_m has the shape \(1, 5\)/,
      (files: Files) =>
        editJson(files, `${FIRST_SCAN}/ray_bundle_returns/distance_m/.zarray`, (array) => (array.shape = [1, 5])),
    ],
  ])("fails one frame alone: %s", async (cause, damage) => {
    const recording = await openWith(damage);
    await expect(sweepOf(recording, "radar_front", 0)).rejects.toThrow(cause);
    expect((await sweepOf(recording, "radar_front", 1)).count).toBeGreaterThan(100);
  });

  it("names a missing image when it is read", async () => {
    const key = Object.keys(pristine).find((path) => path.endsWith("/image/0")) as string;
    const recording = await openWith((files) => delete files[key]);
    const frame = cameraOf(recording, "camera_cross_right_50fov").frames.find(({ endUs }) =>
      key.includes(`/${endUs}/`),
    );
    await expect(loadPicture(recording, frame.stored)).rejects.toThrow(/image: its chunk is missing/);
  });

  it("leaves out a frame that has no metadata, and says so once", async () => {
    const recording = await openWith((files) => delete files[`${FIRST_SCAN}/ray_bundle/direction/.zarray`]);
    expect(messagesOf(recording)).toEqual([expect.stringMatching(/^radar_front: 1 of its \d+ frames .*direction/)]);
  });

  it("makes a hole of a NaN pose, and not a zero", async () => {
    const recording = await openWith((files) =>
      editJson(files, `${BASE}/poses/default/dynamic_poses/.zattrs`, (edges) => {
        edges["('rig', 'world')"].poses[2][0][3] = "NaN";
      }),
    );
    expect(messagesOf(recording)[0]).toMatch(/\('rig', 'world'\): NaN .* 1 of its 301 samples, first at 20000/);
    await expect(sweepOf(recording, "radar_front", 0)).rejects.toThrow("no pose");
    expect((await sweepOf(recording, "radar_front", 1)).count).toBeGreaterThan(100);
  });

  it("reports a cycle in the pose graph", async () => {
    const recording = await openWith((files) =>
      editJson(files, `${BASE}/poses/default/static_poses/.zattrs`, (edges) => {
        edges["('radar_front', 'lidar_top_360fov')"] = edges["('radar_front', 'rig')"];
      }),
    );
    expect(messagesOf(recording)).toEqual([expect.stringMatching(/radar_front to lidar_top_360fov closes a cycle/)]);
  });

  it("keeps the images of a camera with an unknown lens, and the cuboids beside a broken one", async () => {
    const recording = await openWith((files) => {
      const lens = `${BASE}/intrinsics/default/cameras/camera_cross_right_50fov/.zattrs`;
      editJson(files, lens, (calibration) => (calibration.camera_model_type = "mirror"));
      editJson(files, `${BASE}/cuboids/default/cuboids/.zattrs`, ({ cuboid_track_observations: [first, second] }) => {
        first.bbox3.dim[0] = "NaN";
        second.reference_frame_id = "nowhere";
      });
    });
    expect(messagesOf(recording)).toEqual([
      expect.stringMatching(/camera_cross_right_50fov: the camera model "mirror" is unknown/),
      expect.stringMatching(/1 of its \d+ cuboids are left out: a number is missing or NaN/),
      expect.stringMatching(/1 of its \d+ cuboids are left out: .*nowhere/),
    ]);
    expect(cameraOf(recording, "camera_cross_right_50fov").frames.length).toBeGreaterThan(0);
    expect(recording.cuboids.tracks.length).toBeGreaterThan(0);
  });

  it("falls back from damaged consolidated metadata to the single files", async () => {
    const recording = await openWith((files) => (files[`${RADAR}/.zmetadata.cbor.xz`] = new Uint8Array(40).fill(1)));
    expect(messagesOf(recording)).toEqual([expect.stringMatching(/zmetadata.cbor.xz: it is damaged/)]);
    expect((await sweepOf(recording, "radar_front")).count).toBe(381);
  });

  it("skips stores and components of other versions", async () => {
    const recording = await openWith((files) => {
      editJson(files, `${RADAR}/.zattrs`, (root) => (root.version = "v5"));
      editJson(files, `${BASE}/cuboids/default/.zattrs`, (component) => (component.component_version = "v2"));
    });
    expect(messagesOf(recording)).toEqual([
      expect.stringMatching(/radar_front.zarr: it is NCore v5/),
      expect.stringMatching(/cuboids\/default is skipped: its version is v2/),
    ]);
  });
});
