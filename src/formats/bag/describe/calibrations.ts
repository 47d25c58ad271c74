import type { LensSpec } from "../../../geometry/lenses";
import { compose, identityPose, invert, poseFromRotation, translationPose } from "../../../geometry/pose";
import { staticEdge } from "../../../geometry/poseGraph";
import { lowerBound } from "../../../geometry/search";
import { messageOf } from "../../../io/errors";
import type { BagLog } from "../../../recording/bagLog";
import { baselineOf, type CameraInfo, lensOfInfo } from "../messages/cameraInfo";
import type { FrameItem, Stream } from "../scan/contents";
import type { Parts } from "./parts";

const TRANSPORT = /\/(compressed|compressedDepth|theora|ffmpeg|h26[45]|zstd|foxglove)$/;
const IDENTITY = [1, 0, 0, 0, 1, 0, 0, 0, 1];

export interface Calibration {
  poseFrame: string;
  lens?: LensSpec;
  /** Where the calibration changes during the recording. */
  lensAt?(timeUs: number): LensSpec | undefined;
  report: BagLog["cameraInfos"][number];
}

const spaceOf = (topic: string): string => topic.slice(0, topic.lastIndexOf("/") + 1);

function sharedLength(a: string, b: string): number {
  let length = 0;
  while (length < a.length && a[length] === b[length]) length++;
  return length;
}

/** The topic's sibling, else the one that names the same frame. */
function infoFor(topic: string, frame: string, all: Stream<CameraInfo>[]): Stream<CameraInfo> | undefined {
  const space = spaceOf(topic.replace(TRANSPORT, ""));
  const inFrame = all.filter(({ items }) => frame !== "" && items[0].frame === frame);
  const siblings = all.filter((info) => [space, spaceOf(topic)].includes(spaceOf(info.topic)));
  const both = siblings.filter((info) => inFrame.includes(info));
  // In a namespace that several cameras share, a sibling is as likely another's.
  const sure = siblings.filter((info) => siblings.length === 1 && space !== "/" && info.topic.endsWith("/camera_info"));
  const frameless = siblings.filter(({ items }) => frame === "" || items[0].frame === "");
  const candidates = [both, sure, inFrame, frameless].find((list) => list.length > 0) ?? [];
  return candidates.toSorted((a, b) => sharedLength(b.topic, topic) - sharedLength(a.topic, topic))[0];
}

function isRectified(topic: string, { context }: Parts): boolean {
  const answer = context.chooseTyped({
    key: "rectified",
    label: "Rectified pictures",
    value: "by-name",
    hint: 'Rectified pictures use P and no distortion, and raw ones K and D. Only a name with "rect" tells them apart, unless you give "all", "none" or the rectified topics.',
    form: '"by-name", "all", "none" or topics with commas between them',
    parse: (text) => (/^(by-name|all|none)$|\//.test(text) ? text : undefined),
    write: (text) => text,
  });
  if (answer === "by-name") return /(^|[/_])rect(ified)?([/_]|$)/i.test(topic);
  return answer === "all" || answer.split(/\s*,\s*/).includes(topic);
}

/** The frame of the pictures' own axes, which is added to the tree where it is not the one that they name. */
function opticalFrame(topic: string, frame: string, info: CameraInfo, rectified: boolean, parts: Parts): string {
  const { context, tree, facts } = parts;
  let baseline = baselineOf(info);
  if (baseline) {
    const rule = context.choose({
      key: "baseline",
      label: "Stereo baseline in P",
      value: "by-name",
      options: ["by-name", "apply", "ignore"],
      hint: "A right camera should name the left one's frame, and have its baseline in P. Where it names a frame of its own, that would count twice.",
    });
    const ownName = spaceOf(topic.replace(TRANSPORT, "")).split("/").at(-2) ?? "";
    const namesItself = /right|infra2/i.test(frame) || (/left|\d/i.test(ownName) && frame.includes(ownName));
    const applies = rule === "by-name" ? !namesItself : rule === "apply";
    const length = `${Math.hypot(...baseline).toFixed(3)} m in P`;
    facts.push([
      `Baseline of ${topic}`,
      applies ? `${length}, measured from ${frame}` : `${length} is ignored: ${frame} is taken for its own frame`,
    ]);
    if (!applies) baseline = undefined;
  }
  const turns = info.r.some(Boolean) && IDENTITY.some((value, at) => Math.abs(info.r[at] - value) > 1e-6);
  const axes = !turns
    ? "each"
    : context.choose({
        key: "camera-axes",
        label: "Camera axes in tf",
        value: "each",
        options: ["each", "raw", "rectified"],
        hint: 'R turns raw into rectified axes, and a bag does not say which of them its transforms describe. With "each", R is not used.',
      });
  const rectifiedFromRaw = turns ? poseFromRotation(info.r) : identityPose();
  const turn =
    axes === "rectified" && !rectified
      ? rectifiedFromRaw
      : axes === "raw" && rectified
        ? invert(rectifiedFromRaw)
        : undefined;
  if (frame === topic || (!baseline && !turn)) return frame;
  tree.add(staticEdge(topic, frame, compose(translationPose(baseline ?? [0, 0, 0]), turn ?? identityPose())));
  return topic;
}

/** What is wrong with a lens for pictures of this size. One of the same shape is taken to cover the same view. */
function misfit(
  lens: LensSpec,
  { width, height }: { width: number; height: number },
): { fault: string; usable: boolean } | undefined {
  if (lens.width === width && lens.height === height) return undefined;
  const usable = Math.abs((lens.width * height) / (lens.height * width) - 1) < 0.01;
  const effect = usable ? "they are taken to show the same view" : "they have no overlays";
  return {
    usable,
    fault: `it is for ${lens.width} x ${lens.height} pixels, but the pictures have ${width} x ${height}, so ${effect}`,
  };
}

/** The lens and the frame of a topic of pictures, raw, compressed or video. */
export function calibrationOf(
  stream: Stream<FrameItem>,
  size: { width: number; height: number } | undefined,
  parts: Parts,
): Calibration {
  const { topic, items } = stream;
  const { contents, clocks, context } = parts;
  const infos = infoFor(items[0].message.channel.topic, items[0].frame, [...contents.cameraInfos.values()]);
  const frame = items[0].frame || infos?.items[0].frame || topic;
  const faults: string[] = [];
  const report = { topic, infoTopic: infos?.topic, faults };
  if (!infos) {
    context.problem(
      `${topic} has no CameraInfo, so its pictures show without overlays. A calibration file can supply one.`,
    );
    return { poseFrame: frame, report };
  }
  const complain = (fault: string): undefined => {
    if (faults.includes(fault)) return;
    faults.push(fault);
    context.problem(`${infos.topic} does not fit ${topic}: ${fault}.`);
  };
  const rectified = isRectified(topic, parts);
  const { order, timesUs } = clocks.timelineOf(infos, stream);
  const lenses = order.map((at): LensSpec | undefined => {
    try {
      const stated = lensOfInfo(infos.items[at], rectified);
      const lens = stated.width > 0 && stated.height > 0 ? stated : { ...stated, ...size };
      // Only the first picture's size is known.
      const wrong = size && at === order[0] ? misfit(lens, size) : undefined;
      if (wrong) complain(wrong.fault);
      return wrong?.usable === false ? undefined : lens;
    } catch (error) {
      return complain(messageOf(error));
    }
  });
  const info = infos.items[order[Math.max(0, lenses.findIndex(Boolean))]];
  if (info.frame && info.frame !== frame)
    complain(`it names the frame "${info.frame}", but the pictures name "${frame}", which is used`);
  const lensAt = (timeUs: number): LensSpec | undefined =>
    lenses[Math.max(0, lowerBound(timesUs.length, (at) => timesUs[at], timeUs + 1) - 1)];
  return {
    poseFrame: opticalFrame(topic, frame, info, rectified, parts),
    lens: lenses.find(Boolean),
    lensAt: lenses.length > 1 ? lensAt : undefined,
    report,
  };
}
