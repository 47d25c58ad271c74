import type { Subject } from "./statements";

const CAMERA_WORDS = /^(cam|camera|image|img|c)$/;
const POINT_WORDS = /^(lidar|velo|velodyne|laser|livox|ouster|hesai|rslidar|radar|points|cloud|pointcloud|l)$/;
const IMU_WORDS = /^(imu|ins)$/;
const BODY_WORDS = /^(body|base|baselink|vehicle|car|ego|rig|gnss|gps)$/;
/** Words that tell no sensor from another. */
const FILLER =
  /^(cam|camera|image|images|img|raw|compressed|rect|color|link|optical|frame|sensor|data|info|points|lidar)$/;
const PLACE = /^(front|rear|back|left|right|top|bottom|up|down|side|center|centre|wide|narrow|tele)$/;

export function wordsOf(name: string): string[] {
  const words =
    name
      .replace(/([a-z])([A-Z])/g, "$1 $2")
      .toLowerCase()
      .match(/[\p{L}\p{M}]+|\d+/gu) ?? [];
  return words.map((word) => word.replace(/^0+(?=\d)/, ""));
}

/** What a name says that its bearer is. */
export function roleOfName(name: string): Subject["role"] | undefined {
  const words = wordsOf(name);
  const has = (pattern: RegExp): boolean =>
    words.some((word) => pattern.test(word) && (word.length > 1 || words.length === 1));
  if (has(CAMERA_WORDS)) return "camera";
  if (has(POINT_WORDS)) return "points";
  if (has(IMU_WORDS)) return "imu";
  return has(BODY_WORDS) ? "body" : undefined;
}

/** How well a name refers to a sensor: 0 for not at all, and more for more of its words. */
export function likeness(name: string, id: string): number {
  const [said, own] = [wordsOf(name), wordsOf(id)];
  if (name === id) return 200;
  if (said.length > 0 && said.join(" ") === own.join(" ")) return 100;
  const telling = own.filter((word) => !FILLER.test(word));
  const wanted = telling.length > 0 ? telling : own;
  if (wanted.length === 0 || !wanted.every((word) => said.includes(word))) return 0;
  // `front_left` is not `front`.
  if (said.some((word) => PLACE.test(word) && !own.includes(word))) return 0;
  // A number tells a sensor only as in `cam2`, and not as in `calib_v2`.
  const isNumbered = (word: string): boolean => {
    const before = said[said.indexOf(word) - 1] ?? "";
    return own.includes(before) || CAMERA_WORDS.test(before) || POINT_WORDS.test(before);
  };
  if (wanted.some((word) => /^\d/.test(word) && !isNumbered(word))) return 0;
  return telling.length + own.filter((word) => said.includes(word)).length / 10;
}

/** Whether two names put their bearers in different places, as `rear_cam` and `front` do. */
export function contradicts(name: string, id: string): boolean {
  const [a, b] = [name, id].map((one) => wordsOf(one).filter((word) => PLACE.test(word)));
  return a.length > 0 && b.length > 0 && !b.every((word) => a.includes(word));
}

/** The one candidate that a name fits best. */
export function bestNamed<T>(candidates: readonly T[], score: (candidate: T) => number): T | undefined {
  const scores = candidates.map(score);
  const best = Math.max(0, ...scores);
  return best > 0 && scores.indexOf(best) === scores.lastIndexOf(best) ? candidates[scores.indexOf(best)] : undefined;
}

/** The ways to read a file's name as from one frame to another: `a_to_b`, `a2b`, `b_from_a` and `T_b_a`. */
export function directionsIn(stem: string): { from: string; to: string }[] {
  const words = wordsOf(stem);
  const [head, tail] = [(at: number) => words.slice(0, at).join(" "), (at: number) => words.slice(at + 1).join(" ")];
  const inner = (word: string): number[] =>
    words.flatMap((one, at) => (one === word && at > 0 && at < words.length - 1 ? at : []));
  const forward = inner("to").length > 0 ? inner("to") : /[a-z\d]2[a-z]|_2_/i.test(stem) ? inner("2") : [];
  const ways = [
    ...forward.map((at) => ({ from: head(at), to: tail(at) })),
    ...inner("from").map((at) => ({ from: tail(at), to: head(at) })),
  ];
  if (ways.length > 0 || !/^(t|tf|tr)$/.test(words[0] ?? "")) return ways;
  return words.slice(2).map((_, at) => ({ to: words.slice(1, at + 2).join(" "), from: tail(at + 1) }));
}
