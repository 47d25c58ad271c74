import { oneOf } from "../state/codecs";
import type { Moment } from "../state/moment";
import { setting } from "../state/settings";
import { VIEW } from "./framing";

/** An enlarged camera covers the 3D view or lies beside it. The grid has cameras alone. */
export const LAYOUT = setting("layout", oneOf("cover", "split", "grid"), "cover");

export function isStageCovered(moment: Moment): boolean {
  return moment.get(VIEW.enlarged) !== undefined && moment.get(LAYOUT) !== "split";
}
