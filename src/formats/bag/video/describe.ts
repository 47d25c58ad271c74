import { CODEC_NAMES } from "../../../codecs/video/syntax/packet";
import { AFTER_LOSS, groupsOf, NO_KEY_FRAME, trackOf, type VideoTrack } from "../../../codecs/video/track";
import type { CameraFrame } from "../../../recording/model";
import { payloadOf } from "../../decoder";
import { fileOf } from "../containers/places";
import { calibrationOf } from "../describe/calibrations";
import { cameraOf, type DescribedCameras } from "../describe/cameras";
import type { Parts } from "../describe/parts";
import { VIDEO } from "./decoder";
import type { VideoStream } from "./gather";

/**
 * With B-frames, packets are not in the order of display. Some writers stamp each with its own frame's time, and
 * others with the time at which it left the encoder. Either way, the nth frame that is shown has the nth time.
 */
function inOrderOfDisplay(timesUs: number[], { items }: VideoStream, { ranks }: VideoTrack): number[] {
  const own = [...timesUs];
  for (const group of groupsOf(items)) {
    if (group.some((packet) => packet > group[0] && timesUs[packet] < timesUs[packet - 1])) continue;
    for (const packet of group) own[packet] = timesUs[ranks[packet]];
  }
  return own;
}

/** Stamps that are the frames' own go back and forth in the file, which is no fault of the clock. */
export function withRisingStamps(stream: VideoStream): VideoStream {
  const { ranks } = trackOf(stream.topic, stream.codec, stream.items);
  const stampsUs = [...stream.stampsUs];
  for (const group of groupsOf(stream.items)) {
    const shown = group.toSorted((a, b) => ranks[a] - ranks[b]).map((packet) => stream.stampsUs[packet]);
    // Frames without a key frame have no known order, and are never shown.
    if (!stream.items[group[0]].format) shown.sort((a, b) => a - b);
    if (shown.every((stampUs, at) => at === 0 || stampUs >= shown[at - 1]))
      for (const [at, packet] of group.entries()) stampsUs[packet] = shown[at];
  }
  return { ...stream, stampsUs };
}

function report({ topic }: VideoStream, { starts }: VideoTrack, { context }: Parts): void {
  const [keyless, broken] = [NO_KEY_FRAME, AFTER_LOSS].map((cause) => starts.filter((start) => start === cause).length);
  if (keyless === starts.length) context.problem(`${topic}: its video has no key frame, so it cannot be shown.`);
  else if (keyless > 0)
    context.problem(
      `${topic}: its video starts between two key frames, so its first ${keyless} frames cannot be shown.`,
    );
  if (broken > 0)
    context.problem(
      `${topic}: parts of its video are missing, so ${broken} frames that build on them cannot be shown.`,
    );
}

/** Adds a camera for each stream. */
export function describeVideos(streams: VideoStream[], described: DescribedCameras, parts: Parts): void {
  for (const stream of streams) {
    const { topic, codec, items } = stream;
    const messages = items.map(({ message }) => message);
    const track = trackOf(`${fileOf(messages[0].place).path}, ${topic}`, codec, items);
    report(stream, track, parts);
    const frames = inOrderOfDisplay(parts.clocks.timesOf(stream), stream, track)
      .map((timeUs, packet): CameraFrame => {
        const stored = { ...payloadOf(VIDEO, track.name, { track, messages, packet }), affinity: `video ${topic}` };
        return { startUs: timeUs, endUs: timeUs, stored };
      })
      .filter((_, packet) => !items[packet].isHidden)
      .sort((a, b) => a.startUs - b.startUs);
    if (frames.length === 0) continue;
    const format = items.find((item) => item.format)?.format;
    const size = format && { width: format.width, height: format.height };
    const calibration = calibrationOf(stream, size, parts);
    described.cameraInfos.push(calibration.report);
    described.sensors.push({
      ...cameraOf(topic, frames, calibration),
      video: size && { codec: CODEC_NAMES[codec], ...size },
    });
  }
}
