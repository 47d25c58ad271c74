import { describe, expect, it } from "vitest";
import { NetworkError } from "../../io/errors";
import { blobFile } from "../../io/file";
import { FUZZ_OPTIONS, fuzz } from "../../testing/fuzz";
import { colourError, lacksFfmpeg, numberShown, packetsOf, VIDEO_SIZE, videoBytes } from "../../testing/videos";
import { videoPixels } from "./frameReader";
import { mp4Packets, readMp4 } from "./mp4";
import { emptyPlanes, rgbaOf } from "./planes";
import { packetParser } from "./syntax";
import { trackOf } from "./track";

const mp4Of = (bytes) => readMp4(blobFile("a.mp4", new Blob([bytes])));
const upTo = (count) => [...Array(count).keys()];

// As ffprobe reports them.
const STREAMS = [
  ["h264", "h264", { codecString: "avc1.64000a", matrix: 1, fullRange: false }],
  ["h264-open", "h264", { codecString: "avc1.64000a" }],
  ["h264-fragments", "h264", { codecString: "avc1.42c00a" }],
  ["h264-444-full", "h264", { codecString: "avc1.f4000a", matrix: 1, fullRange: true }],
  ["h265", "h265", { codecString: "hev1.1.6.L30.90", matrix: 1, fullRange: false }],
  ["vp9", "vp9", { codecString: "vp09.00.41.08", matrix: 1, fullRange: true }],
  ["av1-10bit", "av1", { codecString: "av01.0.00M.10", matrix: 9, fullRange: false }],
];

describe("headers", FUZZ_OPTIONS, () => {
  it.each(STREAMS)("give the format, the key frames and the order of %s", async (name, codec, format) => {
    const { packets } = await packetsOf(name);
    const parse = packetParser(codec);
    const infos = packets.map(({ data }) => parse(data));
    expect(infos[0].format).toEqual({ ...format, ...VIDEO_SIZE });
    expect(packets.filter((_, at) => infos[at].format).map(({ number }) => number)).toEqual([0, 12, 24, 36]);
    const { ranks, starts } = trackOf(name, codec, infos);
    expect([...ranks]).toEqual(packets.map(({ number }) => number));
    expect(Math.min(...starts)).toBe(0);
  });

  it.each(STREAMS)("of %s survive damage", async (name, codec) => {
    const { packets } = await packetsOf(name);
    await fuzz([packets[0].data, packets[12].data], (bytes) => packetParser(codec)(bytes));
  });
});

describe("MP4 files", FUZZ_OPTIONS, () => {
  it("survive damage", () => fuzz(["h264-open", "h264-edited", "h264-fragments"].map(videoBytes), mp4Of));

  it("end where their edit does, and refuse several edits", async () => {
    const bytes = Buffer.from(videoBytes("h264"));
    const list = bytes.indexOf("elst");
    bytes.writeUInt32BE(2000, list + 12);
    expect((await mp4Of(bytes)).shown).toHaveLength(20);
    bytes.writeUInt32BE(0x20000, list + 20);
    await expect(mp4Of(bytes)).rejects.toThrow("a.mp4: its edit list joins several parts or changes their speed");
  });

  it("say that they are cut short or claim too much", async () => {
    await expect(mp4Of(videoBytes("h264").subarray(0, 3000))).rejects.toThrow("a.mp4: it has no index");
    const { track, shown, lacking } = await mp4Of(videoBytes("h264-open").subarray(0, -300));
    expect(shown.map((packet) => Math.round(track.seconds[packet] * 10))).toEqual(upTo(48 - lacking));
    expect(lacking).toBeGreaterThan(0);
    const bytes = Buffer.from(videoBytes("h264"));
    bytes.writeUInt32BE(4e9, bytes.indexOf("stts") + 12);
    await expect(mp4Of(bytes)).rejects.toThrow("it claims 4000000000 frames");
  });
});

it("shrinks a frame by averaging what each pixel covers", () => {
  const frame = emptyPlanes(4, 2, "420", 8);
  frame.samples.set([0, 20, 100, 100, 40, 60, 200, 200, 128, 128, 128, 128]);
  expect([...rgbaOf(frame, { fullRange: true }, 2).data]).toEqual([30, 30, 30, 255, 150, 150, 150, 255]);
});

it("corrects a browser's conversion", () => {
  // What Firefox makes of the red patch of h264-open and of vp9.
  for (const [[red, green, blue], stated] of [
    [[213, 55, 39], { matrix: 6 }],
    [[211, 29, 32], { matrix: 1, fullRange: true }],
  ]) {
    const frame = {
      ...emptyPlanes(1, 1, "444", 8),
      samples: Uint8Array.of(green, blue, red),
      convertedAs: { matrix: 1 },
    };
    const { data } = rgbaOf(frame, stated, 1);
    for (const [at, level] of [200, 40, 40].entries()) expect(Math.abs(data[at] - level)).toBeLessThanOrEqual(4);
  }
});

describe.skipIf(lacksFfmpeg())("with ffmpeg", () => {
  async function open(name, bytes = videoBytes(name), failure = () => {}) {
    const { track, shown } = await mp4Of(bytes);
    const reads = [];
    const read = (packet, signal) => {
      reads.push(packet);
      failure(packet);
      return mp4Packets(track)(packet, signal);
    };
    return { shown, reads, frame: (at, options = {}) => videoPixels(track, shown[at], read, options) };
  }

  it.each(STREAMS)("any frame of %s is the right one, in the right colours", async (name) => {
    const { frame } = await open(name);
    for (const at of [47, 22, 21, 12, 0, 37]) {
      const image = await frame(at);
      expect([numberShown(image), image.width, image.height]).toEqual([at, 132, 74]);
      expect(colourError(image)).toBeLessThanOrEqual(4);
    }
  });

  it("frames are numbered from where the edit list starts", async () => {
    const { shown, frame } = await open("h264-edited");
    expect(shown).toHaveLength(43);
    for (const at of [0, 42, 7]) expect(numberShown(await frame(at))).toBe(at + 5);
  });

  it("a run of frames reads each packet once, and so does stepping back", async () => {
    const { frame, reads } = await open("h264-open");
    for (const at of [...upTo(48), 46, 45]) expect(numberShown(await frame(at, { minWidth: 60 }))).toBe(at);
    expect(reads).toEqual(upTo(48));
  });

  it("a cancelled request leaves its work to the next", async () => {
    const controller = new AbortController();
    const { frame, reads } = await open("h264", undefined, (packet) => packet === 14 && controller.abort());
    await expect(frame(22, { signal: controller.signal })).rejects.toThrow(/abort/i);
    expect((await Promise.all([23, 20].map((at) => frame(at)))).map(numberShown)).toEqual([23, 20]);
    expect(new Set(reads).size).toBe(reads.length);
  });

  it("a failing network costs no earlier frame, and is tried again", async () => {
    let isDown = true;
    const { frame } = await open("h264", undefined, (packet) => {
      if (isDown && packet >= 5) throw new NetworkError("a.mp4", "no answer");
    });
    expect(numberShown(await frame(3))).toBe(3);
    await expect(frame(6)).rejects.toMatchObject({ name: "NetworkError" });
    isDown = false;
    expect(numberShown(await frame(6))).toBe(6);
  });

  it("damage costs frames up to the next key frame, and never gives another frame", async () => {
    const bytes = Buffer.from(videoBytes("h264-fragments"));
    const { data } = (await packetsOf("h264-fragments")).packets[16];
    const start = bytes.indexOf(data.subarray(4));
    bytes.fill(0x04, start + 4, start + data.length - 4);
    const { frame } = await open("", bytes);
    const seen = [];
    for (const at of [15, 16, 17, 23, 24]) seen.push(await frame(at).then(numberShown, () => "refused"));
    expect(seen).toEqual([15, "refused", "refused", "refused", 24]);
  });

  it("a file that calls every frame a key frame still gives the right ones", async () => {
    const bytes = Buffer.from(videoBytes("h264"));
    bytes.write("free", bytes.indexOf("stss"));
    const { frame } = await open("", bytes);
    for (const at of [30, 5, 20]) expect(numberShown(await frame(at))).toBe(at);
  });
});
