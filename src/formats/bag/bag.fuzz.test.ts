import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { onDamage } from "../../io/passing";
import { encoderOf } from "../../testing/bags/encoders";
import { cameraInfo, cloud, cloudBody, driving, image, MOUNTS } from "../../testing/bags/messages";
import { mcapOf, ros1BagOf, stamp } from "../../testing/bags/writers";
import { FUZZ_OPTIONS, fuzz } from "../../testing/fuzz";
import { decodeFrame, openFiles } from "../../testing/recordings";
import { dataPath, lacksData } from "../../testing/referenceData";

const CRASH =
  /Cannot (read|set|convert)|is not (a function|iterable)|Invalid [\w ]+ length|allocation failed|call stack/;

const ENTRIES = [
  ...MOUNTS,
  ...driving(0, 0.1),
  cloud(0, cloudBody([[5, 0, 0, 0.01]], { time: "Float32" })),
  image(0, { width: 4, height: 2, step: 4, data: new Uint8Array(8) }),
  cameraInfo({ width: 4, height: 2 }),
];

async function read(bytes) {
  const recording = await openFiles({ "a.mcap": bytes });
  const messages = recording.problems.map(({ message }) => message);
  for (const sensor of recording.sensors)
    await decodeFrame(recording, sensor, 0).then(
      (result) => typeof result === "string" && messages.push(result),
      onDamage(undefined),
    );
  return messages.join("\n");
}

const survives = (seeds) => fuzz(seeds, read, (messages) => expect(messages).not.toMatch(CRASH));

describe("fuzzing", FUZZ_OPTIONS, () => {
  it("MCAP", async () => {
    // Without chunks no checksum stands between the damage and the decoders.
    const bare = ENTRIES.map((entry) => ({
      ...entry,
      type: { ...encoderOf(entry.type, "cdr"), schema: new Uint8Array(0) },
    }));
    await survives([await mcapOf(ENTRIES, { zstd: true, chunkSize: 500 }), await mcapOf(bare, { useChunks: false })]);
  });

  it("Protobuf and JSON", async () => {
    const { data, point_step } = cloudBody([[5, 0, 0]]);
    const fields = ["x", "y", "z"].map((name, at) => ({ name, offset: 4 * at, type: 7 }));
    const message = { timestamp: stamp(0), frame_id: "a", point_stride: point_step, fields, data };
    const entries = Array.from({ length: 30 }, () => ({ topic: "/a", type: "foxglove.PointCloud", log: 0, message }));
    await survives(
      await Promise.all(["protobuf", "json"].map((encoding) => mcapOf(entries, { encoding, useChunks: false }))),
    );
  });

  it("ROS 1", () => survives([ros1BagOf(ENTRIES, { perChunk: 3 })]));

  it.skipIf(lacksData("real/ros")).each([
    ["SQLite", "db3-humble-split/db3-humble-split_0.db3", "db3-zstd-file/db3-zstd-file_0.db3.zstd"],
    ["bzip2 and LZ4", "bz2.bag", "cut.mcap"],
  ])("%s", (_, ...names) =>
    fuzz(
      names.map((name) => readFileSync(dataPath("real/ros/kitti-containers/data", name))),
      (bytes) => openFiles({ "a.db3": bytes }),
      ({ problems }) => expect(JSON.stringify(problems)).not.toMatch(CRASH),
    ),
  );
});
