// Under Node only. The installed program sees a stream on a pipe, and never a name or a container from a dataset.

import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { once } from "node:events";
import type { Socket } from "node:net";
import { dirname } from "node:path";
import { createInterface } from "node:readline";
import { pipeline } from "node:stream/promises";
import { viewOf } from "../../io/bytes";
import { messageOf, NoDecoderError } from "../../io/errors";
import { checkLimit } from "../../io/limits";
import { recycle } from "../../io/spares";
import type { DecodedFrame, DecodeRequest } from "./decoding";
import { emptyPlanes, type Planes, RGB } from "./planes";
import { CODEC_NAMES, type VideoCodec } from "./syntax/packet";

const FOUR_CC: Record<VideoCodec, string> = { h264: "H264", h265: "HEVC", vp9: "VP90", av1: "AV01" };
const RATE = 25;
const FRAME_LINE = /^\[Parsed_showinfo[^\]]*\] \[info\] n: *(\d+) pts: *(\d+) .*?fmt:(\w+) .*?\bs:(\d+)x(\d+)/;
const ERROR_LINE = /\[(?:error|fatal)\] (.*)/;

/** IVF is the simplest container that gives each packet a timestamp. */
async function* asIvf({ codec, packets }: DecodeRequest): AsyncGenerator<Uint8Array> {
  const head = new Uint8Array(32);
  head.set(new TextEncoder().encode(`DKIF\0\0\x20\0${FOUR_CC[codec]}`));
  viewOf(head).setUint32(16, RATE, true);
  viewOf(head).setUint32(20, 1, true);
  yield head;
  for await (const { rank, bytes } of packets) {
    const frameHead = new Uint8Array(12);
    viewOf(frameHead).setUint32(0, bytes.length, true);
    viewOf(frameHead).setUint32(4, rank, true);
    yield* [frameHead, bytes];
  }
}

function argumentsFor({ codec, firstRank }: DecodeRequest): string[] {
  // showinfo logs each frame's timestamp. Even timestamps after it keep any version from repeating or dropping frames.
  const filters = `select=gte(pts\\,${firstRank}),showinfo=checksum=0,setpts=N`;
  return [
    "-hide_banner -nostdin -nostats -loglevel repeat+level+info -copyts -xerror",
    `-protocol_whitelist pipe -probesize 32 -f ivf ${codec === "h265" ? "-c:v hevc " : ""}-noautorotate -i pipe:0`,
    `-vf ${filters} -r ${RATE} -threads 1 -flush_packets 1 -f rawvideo pipe:1`,
  ].flatMap((part) => part.split(" "));
}

async function start(request: DecodeRequest): Promise<ChildProcessWithoutNullStreams> {
  const program = process.env.RIGSCOPE_FFMPEG || "ffmpeg";
  // Windows looks for a program in the working folder first, and that may be a dataset's.
  const cwd = process.platform === "win32" ? dirname(process.execPath) : undefined;
  const env = { ...process.env, AV_LOG_FORCE_NOCOLOR: "1" };
  const child = spawn(program, argumentsFor(request), { cwd, env, windowsHide: true });
  await once(child, "spawn").catch((error: NodeJS.ErrnoException) => {
    const cause = error.code === "ENOENT" ? "was not found" : `cannot be started (${messageOf(error)})`;
    throw new NoDecoderError(
      request.name,
      `the pixels of ${CODEC_NAMES[request.codec]} video need the program ffmpeg, and ${program} ${cause}; install it, or set RIGSCOPE_FFMPEG to its path`,
    );
  });
  return child;
}

/** Room for a frame in one of FFmpeg's pixel formats, and the part of it that the pipe fills. */
function planesFor(pixelFormat: string, width: number, height: number): [Planes, Uint8Array] {
  const [, family, subsampling, depth = 8] = /^(yuvj?|gbr|gray)(42[02]|444)?p?(?:(\d+)le)?$/.exec(pixelFormat) ?? [];
  if (!family) throw new Error(`its pixel format, ${pixelFormat}, is not read`);
  checkLimit("pixelsPerImage", width * height);
  const planes = emptyPlanes(width, height, subsampling ?? "444", Number(depth));
  const { samples } = planes;
  const filled = family === "gray" ? samples.subarray(0, width * height) : samples;
  samples.fill(2 ** (planes.bitDepth - 1), filled.length);
  if (family === "gbr") planes.convertedAs = RGB;
  return [planes, new Uint8Array(filled.buffer, filled.byteOffset, filled.byteLength)];
}

/** Gives a function that fills an array from a stream, and says whether the stream had enough. */
function fillerOf(stream: AsyncIterable<Uint8Array>): (target: Uint8Array) => Promise<boolean> {
  const pieces = stream[Symbol.asyncIterator]();
  let rest: Uint8Array = new Uint8Array(0);
  return async (target) => {
    for (let filled = 0; filled < target.length; ) {
      if (rest.length === 0) {
        const { done, value } = await pieces.next();
        if (done) return false;
        rest = value;
      }
      const part = rest.subarray(0, target.length - filled);
      target.set(part, filled);
      filled += part.length;
      rest = rest.subarray(part.length);
    }
    return true;
  };
}

/** A decoder that waits for its next request does not keep the command running. It ends when its pipes close. */
function holdOpen(child: ChildProcessWithoutNullStreams, holds: boolean): void {
  const pipes = [child.stdin, child.stdout, child.stderr].filter(({ destroyed }) => !destroyed) as Socket[];
  for (const handle of [child, ...pipes]) handle[holds ? "ref" : "unref"]();
}

export async function* decode(request: DecodeRequest): AsyncGenerator<DecodedFrame, void> {
  const child = await start(request);
  const stop = (): void => {
    child.kill("SIGKILL");
    for (const stream of [child.stdin, child.stdout]) stream.destroy();
  };
  request.signal.addEventListener("abort", stop);
  // The pipe breaks whenever ffmpeg stops early, and its log says why.
  pipeline(asIvf(request), child.stdin).catch(() => {});
  const fill = fillerOf(child.stdout);
  // Node discards the output of a child that has ended, unless something listens to it.
  child.stdout.on("readable", () => {});
  let complaint = "";
  let count = 0;
  try {
    for await (const line of createInterface({ input: child.stderr })) {
      complaint ||= ERROR_LINE.exec(line)?.[1] ?? "";
      const [, number, rank, pixelFormat, width, height] = FRAME_LINE.exec(line) ?? [];
      if (number === undefined) continue;
      // After a change of size ffmpeg counts anew, and scales the frames to the old size.
      if (Number(number) !== count++) break;
      const [planes, bytes] = planesFor(pixelFormat, Number(width), Number(height));
      if (!(await fill(bytes))) break;
      let isTaken = false;
      const take = async (): Promise<Planes> => {
        isTaken = true;
        return planes;
      };
      holdOpen(child, false);
      yield { rank: Number(rank), planes: take };
      holdOpen(child, true);
      if (!isTaken) recycle(planes.samples);
    }
  } finally {
    stop();
  }
  if (complaint) throw new Error(`ffmpeg: ${complaint.slice(0, 200)}`);
}
