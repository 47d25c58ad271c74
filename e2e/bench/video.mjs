// The benchmark's bag with H.264 in place of its JPEGs.
import { execFileSync } from "node:child_process";
import { FFMPEG } from "../support/ffmpeg.mjs";
import { median, openClip, repeat } from "./harness.mjs";
import { makeBag } from "./makeBag.mjs";
import { CAMERAS } from "./makeClip.mjs";
import { inBrowser } from "./scenarios.mjs";
import { photograph } from "./street.mjs";

const PLAYED_SECONDS = 6;
const DELIMITER = Buffer.of(0, 0, 0, 1, 9);

/** One second of a moving picture: a key frame and 29 others, in High profile at 6 Mbit/s. */
function encodePackets() {
  const args = [
    "-v error -f mjpeg -framerate 30 -i pipe:0 -vf loop=29:1,scroll=h=0.002,format=yuv420p -c:v libx264",
    "-preset veryfast -b:v 6M -bf 0 -g 30 -x264-params aud=1 -f h264 pipe:1",
  ].flatMap((part) => part.split(" "));
  const stream = execFileSync(FFMPEG, args, { input: photograph(CAMERAS[0], 1)[0], maxBuffer: 1 << 26 });
  const starts = [];
  for (let at = 0; at >= 0; at = stream.indexOf(DELIMITER, at + 1)) starts.push(at);
  return starts.map((start, at) => stream.subarray(start, starts[at + 1]));
}

/** Filler data gives each camera's packets lengths of their own, by which a repeated one is known. */
function videoOf(packets, camera) {
  const filler = Buffer.concat([
    Buffer.of(0, 0, 1, 12),
    Buffer.alloc(1 + CAMERAS.indexOf(camera), 255),
    Buffer.of(128),
  ]);
  const bodies = packets.map((packet) => ({ format: "h264", data: Buffer.concat([packet, filler]) }));
  return { name: "video", type: "foxglove_msgs/CompressedVideo", bodies };
}

/** Runs in each worker. */
function countPackets() {
  const { decode } = VideoDecoder.prototype;
  self.fed = [];
  VideoDecoder.prototype.decode = function (chunk) {
    self.fed.push(`${chunk.timestamp} ${chunk.byteLength}`);
    decode.call(this, chunk);
  };
}

/** Runs in an empty page: frames a second, with a decoder for each camera and nothing done with the frames. */
async function decodeBare({ packets, cameras }) {
  const chunks = packets.map((base64, at) => {
    const data = Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
    return new EncodedVideoChunk({ type: at === 0 ? "key" : "delta", timestamp: at * 33_333, data });
  });
  let frames = 0;
  const output = (frame) => {
    frames++;
    frame.close();
  };
  const startMs = performance.now();
  const decodeAll = async () => {
    const decoder = new VideoDecoder({ output, error: reportError });
    decoder.configure({ codec: "avc1.640028" });
    for (const chunk of [...chunks, ...chunks]) decoder.decode(chunk);
    await decoder.flush();
    decoder.close();
  };
  await Promise.all(Array.from({ length: cameras }, decodeAll));
  return (1000 * frames) / (performance.now() - startMs);
}

export async function playingVideo(hosts, folder) {
  const packets = encodePackets();
  await makeBag(folder, PLAYED_SECONDS + 3, (camera) => videoOf(packets, camera));
  return inBrowser(hosts, async ({ browser, page, memoryMb, emptyMb }) => {
    await openClip(page, folder);
    const inWorkers = (work) => Promise.all(page.workers().map((worker) => worker.evaluate(work)));
    await inWorkers(countPackets);
    const play = await page.evaluate((seconds) => window.probe.play(seconds), PLAYED_SECONDS);
    const fed = (await inWorkers(() => self.fed ?? [])).flat();
    const mb = (await memoryMb()) - emptyMb;
    const bare = await browser.newPage();
    await bare.goto(hosts.floors);
    const given = { packets: packets.map((packet) => packet.toString("base64")), cameras: CAMERAS.length };
    return {
      shownPerSecond: play.shownPerSecond,
      pace: play.advanced / play.elapsed / 10,
      decoded: fed.length,
      repeated: fed.length - new Set(fed).size,
      decodedPerSecond: fed.length / play.elapsed,
      barePerSecond: median(await repeat(3, () => bare.evaluate(decodeBare, given))),
      mb,
    };
  });
}
