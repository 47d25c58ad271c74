import { randomBytes } from "node:crypto";
import { McapIndexedReader, TempBuffer } from "@mcap/core";
import { afterEach, beforeAll, describe, expect, it, vi } from "vitest";
import { readRange } from "../../io/file";
import { Folder } from "../../io/folder";
import { openUrl } from "../../io/http/open";
import { encoderOf } from "../../testing/bags/encoders";
import { cloud, cloudBody, drive, driving, header, MOUNTS, tfStatic } from "../../testing/bags/messages";
import { mcapOf, microseconds, ros1BagOf } from "../../testing/bags/writers";
import { forThisTest } from "../../testing/loopback";
import { gap, memoryFolder, openFiles, pixelsOf, pointAt, sweepOf } from "../../testing/recordings";
import { startDataHost } from "../../testing/servers/dataHost";
import { discover } from "../discover";
import { openRecording } from "../open";

const problemsOf = ({ problems }) => problems.map(({ message }) => message).join("\n");
const bytesOf = (text) => new TextEncoder().encode(text);

/** Which frames of `drive` are there, after checking that each is where it belongs. */
async function framesIn(recording) {
  const frames = recording.sensors[0].frames.map(({ startUs }) => (startUs - microseconds(0)) / 1e5);
  for (const [at, frame] of frames.entries())
    expect(gap(pointAt(await sweepOf(recording, "/points", at), 0), [5 + frame, 0, 2])).toBeLessThan(1e-4);
  return frames;
}

/** A file that counts the bytes that are read from it. */
async function watched(name, bytes) {
  const [file] = (await memoryFolder({ [name]: bytes }).list()).files;
  const counter = { bytes: 0 };
  const read = async (offset, length) => {
    const part = await readRange(file, offset, length);
    counter.bytes += part.length;
    return part;
  };
  const files = [{ path: name, source: { kind: "reader", reader: { size: async () => bytes.length, read } } }];
  return { counter, catalogue: await discover([new Folder("", { list: async () => ({ files, folders: [] }) })]) };
}

/** A cloud that takes a megabyte, and cannot be compressed. */
function heavyCloud() {
  const body = cloudBody([[5, 0, 0, 0.09]], { time: "Float32" });
  const [data, point_step] = [
    new Uint8Array(Buffer.concat([body.data, randomBytes(1 << 20)])),
    body.data.length + (1 << 20),
  ];
  return { ...body, data, point_step, row_step: point_step };
}

describe("MCAP", () => {
  it.each([
    ["zstd", { zstd: true }],
    ["no chunks", { useChunks: false }],
    ["no message indexes", { useMessageIndex: false }],
    ["no chunk indexes", { useChunkIndex: false }],
    ["no schemas in the summary", { repeatSchemas: false }],
    ["no channels in the summary", { repeatChannels: false, repeatSchemas: false, useStatistics: false }],
  ])("opens with %s", async (_, options) => {
    const recording = await openFiles({ "a.mcap": await mcapOf(drive(), { chunkSize: 2000, ...options }) });
    expect([problemsOf(recording), await framesIn(recording)]).toEqual(["", [0, 1, 2]]);
  });

  it.each([true, false])("loses only the messages of a damaged chunk (zstd: %s)", async (zstd) => {
    const bytes = await mcapOf(drive(5), { chunkSize: 1, zstd });
    const { chunkIndexes } = await McapIndexedReader.Initialize({ readable: new TempBuffer(bytes) });
    const chunk = chunkIndexes.find(({ messageStartTime }) => messageStartTime === BigInt(microseconds(0.32)) * 1000n);
    bytes[Number(chunk.chunkStartOffset + chunk.chunkLength) - 40] ^= 0xff;
    for (const file of [bytes, bytes.subarray(0, -8)]) {
      const recording = await openFiles({ "a.mcap": file });
      expect(problemsOf(recording)).toMatch(
        new RegExp(`^a.mcap: the chunk at byte ${chunk.chunkStartOffset} is damaged[^\n]*$`),
      );
      expect(await framesIn(recording)).toEqual([0, 1, 3, 4]);
    }
  });

  it("keeps the whole messages of a zstd chunk that is cut", async () => {
    const bytes = await mcapOf(drive(5, heavyCloud()), { chunkSize: 1e8, zstd: true });
    const recording = await openFiles({ "a.mcap": bytes.subarray(0, 3.5 * 2 ** 20) });
    expect([problemsOf(recording), recording.sensors[0].frames.length]).toEqual([
      expect.stringMatching(/cut short/),
      3,
    ]);
  });

  it("reads ROS 2's IDL, big-endian CDR, and the standard messages without definitions", async () => {
    const idl = (name, body) =>
      `${"=".repeat(80)}\nIDL: ${name}\nmodule ${name.split("/")[0]} { module msg { struct ${name.split("/")[2]} { ${body} }; }; };\n`;
    const schema = [
      idl("sensor_msgs/msg/NavSatFix", "std_msgs::msg::Header header; double latitude;"),
      idl("std_msgs/msg/Header", "builtin_interfaces::msg::Time stamp; string frame_id;"),
      idl("builtin_interfaces/msg/Time", "int32 sec; uint32 nanosec;"),
    ];
    const bigEndian = Buffer.from(
      "00000000" + "6553f100" + "00000000" + "00000002" + "6100" + "0000" + "4048000000000000",
      "hex",
    );
    const type = {
      type: "sensor_msgs/msg/NavSatFix",
      encoding: "cdr",
      schemaEncoding: "ros2idl",
      schema: bytesOf(schema.join("")),
      write: () => bigEndian,
    };
    const bare = drive().map((entry) => ({
      ...entry,
      type: { ...encoderOf(entry.type, "cdr"), schema: new Uint8Array(0) },
    }));
    const recording = await openFiles({
      "a.mcap": await mcapOf([...bare, { topic: "/fix", type, log: 0, message: {} }]),
    });
    expect([problemsOf(recording), await framesIn(recording)]).toEqual(["", [0, 1, 2]]);
    expect([recording.signals[0].timesUs[0], recording.signals[0].channels[0].values[0]]).toEqual([
      microseconds(0),
      48,
    ]);
  });

  it("lists the topics that it does not use, and names an encoding that it does not read", async () => {
    const flat = {
      type: "foxglove.PointCloud",
      encoding: "flatbuffer",
      schemaEncoding: "flatbuffer",
      schema: Uint8Array.of(1),
      write: () => Uint8Array.of(1),
    };
    const others = [
      { topic: "/flat", type: flat, log: 0, message: {} },
      { topic: "/say", type: "std_msgs/String", log: 0, message: {} },
    ];
    const { facts } = await openFiles({ "a.mcap": await mcapOf([...drive(), ...others]) });
    expect(new Map(facts).get("Topics not used")).toBe(
      '/flat (foxglove.PointCloud: the encoding "flatbuffer" is not read), /say (std_msgs/msg/String)',
    );
    await expect(openFiles({ "a.mcap": await mcapOf(others) })).rejects.toThrow(
      /no messages that can be shown.*flatbuffer/,
    );
  });
});

describe.each([
  ["a.mcap", (entries) => mcapOf(entries, { chunkSize: 1 << 21 })],
  ["a.bag", (entries) => ros1BagOf(entries)],
])("%s with plain chunks", (name, write) => {
  it("opens from its indexes and the starts of its large messages", async () => {
    const bytes = await write(drive(40, heavyCloud()));
    const { counter, catalogue } = await watched(name, bytes);
    const { recording } = await openRecording(catalogue);
    // The first cloud is read whole.
    expect(counter.bytes - 2 ** 20).toBeLessThan(0.03 * bytes.length);
    expect([problemsOf(recording), recording.sensors[0].frames.length]).toEqual(["", 40]);
    expect(gap(pointAt(await sweepOf(recording, "/points", 39), 0), [44.9, 0, 2])).toBeLessThan(1e-4);
  });

  it("keeps every whole message, wherever it is cut", async () => {
    const entries = [
      ...MOUNTS,
      ...driving(0, 0.3).map((entry) => ({ ...entry, log: 0 })),
      ...[0, 0.1, 0.2].map((time) => cloud(time)),
    ];
    const bytes = await write(entries);
    const marker = Buffer.from(cloudBody([[5, 0, 0]]).data);
    let end = 0;
    for (const count of [1, 2, 3]) {
      // One byte, `is_dense`, follows the points.
      end = Buffer.from(bytes).indexOf(marker, end) + marker.length + 1;
      expect(await framesIn(await openFiles({ [name]: bytes.subarray(0, end) }))).toHaveLength(count);
      if (count > 1)
        expect(await framesIn(await openFiles({ [name]: bytes.subarray(0, end - 1) }))).toHaveLength(count - 1);
    }
  });
});

it("joins the parts of a split bag, and keeps other bags apart", async () => {
  const entries = drive(4);
  const [early, late] = [entries.filter(({ log }) => log < 0.25), entries.filter(({ log }) => log >= 0.25)].map(
    (part) => ros1BagOf(part),
  );
  const files = {
    "run_2024-05-01-10-00-00_0.bag": early,
    "run_2024-05-01-10-01-00_1.bag": late,
    "take_1.bag": early,
    "take_2.bag": early,
  };
  const { sequences } = await discover([memoryFolder(files)]);
  expect(sequences.map(({ id }) => id)).toEqual(["run", "take_1", "take_2"]);
  expect(await framesIn(await openFiles(files))).toEqual([0, 1, 2, 3]);
});

it("says where the parts of a bag do not follow one another", async () => {
  const recording = await openFiles({ "a_0.bag": ros1BagOf([cloud(9)]), "a_1.bag": ros1BagOf([cloud(0)]) });
  expect(problemsOf(recording)).toMatch(/^a_1.bag: it begins 9 s before the end of the part before it/);
});

it("opens a ROS 2 bag by the address of its metadata, on a host without listings", async () => {
  const metadata = "rosbag2_bagfile_information:\n  relative_file_paths: [a_0.mcap]\n";
  const host = await forThisTest(startDataHost({ "a/metadata.yaml": metadata, "a/a_0.mcap": await mcapOf(drive()) }));
  const { recording } = await openRecording(await discover([await openUrl(`${host.url}/a/metadata.yaml`)]));
  expect(await framesIn(recording)).toEqual([0, 1, 2]);
});

it("names a part that the metadata lists and the folder lacks, and one that is no bag", async () => {
  const metadata = "rosbag2_bagfile_information:\n  relative_file_paths: [a_0.mcap, a_1.mcap, a_2.mcap]\n";
  const recording = await openFiles({
    "a/metadata.yaml": metadata,
    "a/a_0.mcap": await mcapOf(drive()),
    "a/a_2.mcap": "text",
  });
  expect(problemsOf(recording)).toMatch(/lists a_1.mcap, which is missing.*\na\/a_2.mcap: it is not an MCAP file/);
});

describe("a large bag", () => {
  const large = (more = []) => mcapOf([...drive(50, heavyCloud()), ...more], { zstd: true });
  let usual = new Uint8Array(0);
  beforeAll(async () => {
    usual = await large();
  });
  async function previewsOf(bytes) {
    const { counter, catalogue } = await watched("a.mcap", bytes);
    const previews = [];
    const onPreview = async ({ recording }) => previews.push({ recording, read: counter.bytes });
    return { previews, whole: (await openRecording(catalogue, { onPreview })).recording };
  }

  it("shows its start early, exactly as the whole will", async () => {
    const { previews, whole } = await previewsOf(usual);
    const [{ recording, read }] = previews;
    expect([previews.length, recording.isPreview, whole.isPreview]).toEqual([1, true, undefined]);
    expect(read).toBeLessThan(14 << 20);
    for (const frame of recording.sensors[0].frames.keys()) {
      expect(await sweepOf(recording, "/points", frame)).toEqual(await sweepOf(whole, "/points", frame));
      expect(await pixelsOf(recording, "/cam/image_raw", frame, "/points")).toEqual(
        await pixelsOf(whole, "/cam/image_raw", frame, "/points"),
      );
    }
  });

  it("shows nothing early while a static transform is still to come", async () => {
    expect(
      (await previewsOf(await large([{ ...tfStatic("base_link", "lidar", [1, 0, 2]), log: 4 }]))).previews,
    ).toEqual([]);
  });

  it("reports its progress, and can be cancelled", async () => {
    const { catalogue, counter } = await watched("a.mcap", usual);
    const controller = new AbortController();
    const progress = (_, done) => done > 0 && controller.abort();
    await expect(openRecording(catalogue, { signal: controller.signal, progress })).rejects.toMatchObject({
      name: "AbortError",
    });
    expect(counter.bytes).toBeLessThan(48 << 20);
  });
});

describe("text from a bag", () => {
  afterEach(() => vi.restoreAllMocks());
  const ATTACK = "a;globalThis.attacked=1;//";

  it("never runs as code, and changes no prototype", async () => {
    const schemaEncodings = { ros1: "ros1msg", cdr: "ros2msg" };
    const entries = [...drive()];
    for (const [encoding, schemaEncoding] of Object.entries(schemaEncodings)) {
      const sound = encoderOf("sensor_msgs/NavSatFix", encoding);
      const text = new TextDecoder().decode(sound.schema);
      const schemas = [ATTACK, "__proto__", "constructor", "toString"].flatMap((name) => [
        text.replace(/ status$/m, ` ${name}`),
        text.replaceAll("NavSatStatus", name),
      ]);
      for (const [at, schema] of schemas.entries())
        entries.push({
          topic: `/${encoding}${at}`,
          type: { ...sound, schemaEncoding, schema: bytesOf(schema) },
          log: 0,
          message: { header: header(0, "__proto__") },
        });
    }
    const fix = encoderOf("foxglove.LocationFix", "protobuf");
    const renamed = Buffer.from(
      Buffer.from(fix.schema)
        .toString("latin1")
        .replaceAll("timestamp", "__proto__")
        .replaceAll("position_covariance_type", ATTACK.slice(0, 24)),
      "latin1",
    );
    entries.push({
      topic: "__proto__",
      type: { ...fix, schema: renamed },
      log: 0,
      message: { timestamp: { sec: 7, nsec: 0 }, latitude: 3 },
    });
    const json = {
      ...encoderOf("foxglove.LocationFix", "json"),
      write: () => bytesOf('{"__proto__": {"seconds": 1}, "latitude": 4}'),
    };
    entries.push({ topic: ATTACK, type: json, log: 0, message: {} });
    const bytes = await mcapOf(entries);
    // Loading the modules is the test runner's business.
    await openFiles({ "a.mcap": bytes });

    const builders = [vi.spyOn(globalThis, "Function"), vi.spyOn(globalThis, "eval")];
    const recording = await openFiles({ "a.mcap": bytes });
    expect(await framesIn(recording)).toEqual([0, 1, 2]);
    expect(recording.signals.map(({ id }) => id)).toEqual(
      expect.arrayContaining(["__proto__ latitude", `${ATTACK} latitude`, "/ros14 latitude"]),
    );
    for (const builder of builders) expect(builder).not.toHaveBeenCalled();
    expect([globalThis.attacked, {}.seconds, {}.status]).toEqual([undefined, undefined, undefined]);
  });

  it.each([
    ["contains itself", "a/Loop first\n===\nMSG: a/Loop\na/Loop loop"],
    ["asks for endless empty structs", "a/A[9] first\n===\nMSG: a/A\na/B[9] b\n===\nMSG: a/B\na/A[9] a"],
    ["asks for a huge array", "float64[2000000000] k"],
  ])("costs only its topic with a definition that %s", async (_, schema) => {
    const type = {
      type: "sensor_msgs/Imu",
      encoding: "ros1",
      schemaEncoding: "ros1msg",
      schema: bytesOf(schema.replaceAll("===", "=".repeat(80))),
      write: () => new Uint8Array(64),
    };
    const recording = await openFiles({
      "a.mcap": await mcapOf([...drive(), { topic: "/odd", type, log: 0, message: {} }]),
    });
    expect([problemsOf(recording), await framesIn(recording)]).toEqual([
      expect.stringMatching(/^\/odd: 1 of its messages cannot be decoded/),
      [0, 1, 2],
    ]);
  });
});
