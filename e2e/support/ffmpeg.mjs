import { spawnSync } from "node:child_process";
import { installWithApt } from "./browser.mjs";

export const FFMPEG = process.env.RIGSCOPE_FFMPEG || "ffmpeg";

/** Whether there is one, after installing it where that can be done. */
export function obtainFfmpeg() {
  const starts = () => spawnSync(FFMPEG, ["-version"]).status === 0;
  if (!starts()) installWithApt(["ffmpeg"]);
  return starts();
}
