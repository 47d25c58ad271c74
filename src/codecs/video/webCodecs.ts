import { messageOf, NoDecoderError } from "../../io/errors";
import type { DecodedFrame, DecodeRequest } from "./decoding";
import { emptyPlanes, type Plane, type Planes } from "./planes";
import { CODEC_NAMES, MATRICES, type VideoColour, type VideoFormat } from "./syntax/packet";

/** Ranks travel as timestamps, at a rate that decoders find ordinary. */
const RANK_US = 40_000;

function rgbPlanes(samples: Uint8Array, width: number, height: number, isBlueFirst: boolean): Planes {
  const plane = (offset: number): Plane => ({ offset, rowStep: 4 * width, columnStep: 4 });
  const planes: Planes["planes"] = [plane(1), plane(isBlueFirst ? 0 : 2), plane(isBlueFirst ? 2 : 0)];
  return { width, height, samples, bitDepth: 8, planes, halving: [0, 0] };
}

/** A copy, because a decoder in hardware has only a few frames and stalls while they are held. */
async function planesOf(frame: VideoFrame, convertedAs: VideoColour): Promise<Planes> {
  const { width = 0, height = 0 } = frame.visibleRect ?? {};
  const format = frame.format ?? "";
  const planar = /^I(4\d\d)(?:P(\d+))?$/.exec(format);
  if (planar || format === "NV12") {
    const copy = emptyPlanes(width, height, planar?.[1] ?? "420", Number(planar?.[2] ?? 8));
    await frame.copyTo(copy.samples);
    if (planar) return copy;
    const [luma, { offset, rowStep }] = copy.planes;
    const chroma = (at: number): Plane => ({ offset: offset + at, rowStep: 2 * rowStep, columnStep: 2 });
    return { ...copy, planes: [luma, chroma(0), chroma(1)] };
  }
  if (/^(RGB|BGR)[AX]$/.test(format)) {
    const samples = new Uint8Array(4 * width * height);
    await frame.copyTo(samples);
    return { ...rgbPlanes(samples, width, height, format.startsWith("B")), convertedAs };
  }
  const context = new OffscreenCanvas(width, height).getContext("2d", { willReadFrequently: true });
  if (!context) throw new Error("the browser has no memory for an image of this size");
  context.drawImage(frame, 0, 0, width, height);
  const samples = new Uint8Array(context.getImageData(0, 0, width, height).data.buffer);
  return { ...rgbPlanes(samples, width, height, false), convertedAs };
}

/**
 * Firefox gives out red, green and blue. Whatever it is told, it takes the stream's matrix or else BT.709, and always
 * the narrow range. Every browser is told to do the same, so that the result can be corrected.
 */
function conversionFor({ matrix = 1 }: VideoFormat): VideoColour {
  return { matrix, fullRange: matrix === 0 };
}

async function configOf({ name, codec, format }: DecodeRequest): Promise<VideoDecoderConfig> {
  const { codecString, width, height } = format;
  const { matrix: used, fullRange } = conversionFor(format);
  const [matrix] = [...MATRICES].find(([, code]) => code === used) ?? ["smpte170m"];
  const colorSpace = { matrix, fullRange, primaries: "bt709", transfer: "iec61966-2-1" } as VideoColorSpaceInit;
  const config = { codec: codecString, codedWidth: width, codedHeight: height, colorSpace, optimizeForLatency: true };
  const video = `${CODEC_NAMES[codec]} video`;
  if (typeof VideoDecoder === "undefined")
    throw new NoDecoderError(name, `${video} needs WebCodecs, which browsers offer on https and localhost only`);
  if ((await VideoDecoder.isConfigSupported(config).catch(() => undefined))?.supported) return config;
  throw new NoDecoderError(name, `this browser cannot decode ${video} (${codecString}); another browser may`);
}

export async function* decode(request: DecodeRequest): AsyncGenerator<DecodedFrame, void> {
  const { signal } = request;
  const config = await configOf(request);
  const packets = request.packets[Symbol.asyncIterator]();
  const frames: VideoFrame[] = [];
  let state = "feeding" as "feeding" | "flushing" | "done";
  let failure: unknown;
  let wake = (): void => {};
  const end = (error?: unknown): void => {
    failure ??= error;
    state = "done";
    wake();
  };
  const output = (frame: VideoFrame): void => {
    frames.push(frame);
    wake();
  };
  const decoder = new VideoDecoder({ output, error: end });
  decoder.ondequeue = () => wake();
  signal.addEventListener("abort", () => wake());
  try {
    decoder.configure(config);
    while (!signal.aborted && (frames.length > 0 || state !== "done")) {
      if (frames.length > 0) {
        const [frame] = frames;
        yield {
          rank: Math.round(frame.timestamp / RANK_US),
          planes: () => planesOf(frame, conversionFor(request.format)),
        };
        frames.shift()?.close();
      } else if (state === "feeding" && decoder.decodeQueueSize === 0) {
        const { done, value } = await packets.next();
        if (decoder.state === "closed") continue;
        if (done) {
          state = "flushing";
          decoder.flush().then(() => end(), end);
        } else {
          const type = value.isKey ? "key" : "delta";
          decoder.decode(new EncodedVideoChunk({ type, timestamp: value.rank * RANK_US, data: value.bytes }));
        }
      } else {
        await new Promise<void>((resolve) => {
          wake = resolve;
        });
      }
    }
  } catch (error) {
    failure ??= error;
  } finally {
    for (const frame of frames) frame.close();
    if (decoder.state !== "closed") decoder.close();
  }
  if (failure) throw new Error(messageOf(failure));
}
