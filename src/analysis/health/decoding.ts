import { messageOf, NoDecoderError, NoKeyFrameError } from "../../io/errors";
import { rethrowUnlessDamage } from "../../io/passing";
import type { Sensor } from "../../recording/model";
import type { CheckContext } from "./checkContext";
import { type Finding, skipped } from "./finding";
import { listed, sampleOfFrames } from "./wording";

/** Decodes some of a sensor's frames. Gives what came of the good ones, and the finding on the others. */
export async function decodeSample<T>(
  context: CheckContext,
  sensor: Sensor,
  frames: number[],
  decode: (frame: number) => Promise<T>,
): Promise<{ results: { frame: number; value: T }[]; finding: Finding }> {
  const results: { frame: number; value: T }[] = [];
  const failures: { frame: number; cause: string }[] = [];
  for (const [at, frame] of frames.entries()) {
    context.progress(`Reading ${sensor.id}`, at / frames.length);
    await context.checkpoint();
    try {
      results.push({ frame, value: await decode(frame) });
    } catch (error) {
      rethrowUnlessDamage(error, context.signal);
      if (error instanceof NoDecoderError)
        return { results, finding: skipped("decoding", `${error.message}.`, sensor.id) };
      // Opening has reported those frames, and they are not damaged.
      if (!(error instanceof NoKeyFrameError)) failures.push({ frame, cause: messageOf(error) });
    }
  }
  const about = { check: "decoding", sensor: sensor.id } as const;
  const among = sampleOfFrames(results.length + failures.length, sensor.frames.length);
  if (frames.length > 0 && results.length + failures.length === 0)
    return { results, finding: skipped(about.check, "Its video has no key frame.", sensor.id) };
  if (failures.length === 0)
    return { results, finding: { ...about, status: "pass", message: `No damage in ${among}.` } };
  const message = `${failures.length} of ${among} cannot be decoded (${listed(failures.map(({ frame }) => frame))}). ${failures[0].cause}`;
  return { results, finding: { ...about, status: "fail", frame: failures[0].frame, message } };
}
