import { isNumber } from "../../../codecs/text/table";
import { type Pose, poseFromEuler, type Vec3 } from "../../../geometry/pose";

export interface Tracklet {
  classId: string;
  /** Length, width, height. */
  size: Vec3;
  firstFrame: number;
  /** The middle of the bottom face, in each following frame. */
  lidarFromBase: Pose[];
}

function textOf(xml: string, tag: string): string {
  const text = new RegExp(`<${tag}(?:\\s[^<>]*)?>([^<]*)<`, "i").exec(xml)?.[1];
  if (text === undefined) throw new Error(`a tracklet has no <${tag}>`);
  return text.trim();
}

function numberOf(xml: string, tag: string): number {
  const text = textOf(xml, tag);
  if (!isNumber(text) || !Number.isFinite(Number(text)))
    throw new Error(`<${tag}> holds "${text.slice(0, 40)}", not a number`);
  return Number(text);
}

/** Boost writes its fields in a fixed order, so each tracklet starts at its type and each pose at its `tx`. */
export function parseTracklets(xml: string): Tracklet[] {
  if (!/<\/tracklets>/i.test(xml)) {
    throw new Error(xml.trim() === "" ? "the file is empty" : "it is cut short, or is not a list of tracklets");
  }
  const [, ...tracklets] = xml.split(/(?=<objectType[\s>])/i);
  return tracklets.map((tracklet) => {
    const [head, ...poses] = tracklet.split(/(?=<tx[\s>])/i);
    return {
      classId: textOf(head, "objectType"),
      size: [numberOf(head, "l"), numberOf(head, "w"), numberOf(head, "h")],
      firstFrame: numberOf(head, "first_frame"),
      lidarFromBase: poses.map((pose) => {
        const [x, y, z, yaw] = ["tx", "ty", "tz", "rz"].map((tag) => numberOf(pose, tag));
        return poseFromEuler(0, 0, yaw, [x, y, z]);
      }),
    };
  });
}
