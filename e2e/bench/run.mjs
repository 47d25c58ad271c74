// npm run bench [PATH] [-- --only opening,seeking,playing,scaling,review,bags,video]
// PATH is a folder with one NCore clip in zarr v2 .itar stores. Without it, a clip of real size is made.
import { mkdtempSync, rmSync, statSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { build } from "vite";
import { obtainBrowser } from "../support/browser.mjs";
import { obtainFfmpeg } from "../support/ffmpeg.mjs";
import { ROOT } from "../support/paths.mjs";
import { firstPicture, readsOfBag, usingBag } from "./bagScenarios.mjs";
import { median, repeat, startHosts } from "./harness.mjs";
import { lengthenBag, makeBag } from "./makeBag.mjs";
import { makeClip } from "./makeClip.mjs";
import { makeDetections, reviewing } from "./reviewScenarios.mjs";
import { opening, playing, seeking } from "./scenarios.mjs";
import { playingVideo } from "./video.mjs";

const { values, positionals } = parseArgs({ allowPositionals: true, options: { only: { type: "string" } } });
const wanted = (part) => values.only?.split(",").includes(part) ?? true;
const ms = (value) => `${value.toFixed(0)} ms`;
const rounded = (list) => list.map((value) => value.toFixed(0)).join(", ");

function report(what, measured, target, holds) {
  console.log(
    `${holds === undefined ? "      " : holds ? "ok    " : "MISSED"} ${what}: ${measured}${target ? ` (target: ${target})` : ""}`,
  );
}

function ratio(what, valueMs, floorMs, floorName, most, also = true) {
  report(
    what,
    `${ms(valueMs)} = ${(valueMs / floorMs).toFixed(2)} x ${floorName} of ${ms(floorMs)}`,
    `${most} x`,
    valueMs <= most * floorMs && also,
  );
}

function reportTasks(during, { longestTaskMs }) {
  report(
    `Longest task outside WebGL, ${during}`,
    longestTaskMs > 50 ? ms(longestTaskMs) : "none over 50 ms",
    "50 ms",
    longestTaskMs <= 50,
  );
}

function reportOpening(open) {
  ratio("Open to first points", open.openMs, open.index + open.decode + open.draw, "index + decode + draw floors", 1.5);
  report("Index floor", ms(open.index));
  reportTasks("loading the page", { longestTaskMs: open.loadingTaskMs });
  reportTasks("opening", open);
  report("Script before a dataset is chosen", `${open.scriptKb.toFixed(0)} KB gzipped`, "400 KB", open.scriptKb < 400);
}

function reportSeeking(seek) {
  const { width, height, tileWidth } = seek.sizes;
  report(
    "Floors",
    `decode ${ms(seek.decode)} with JPEGs at ${tileWidth} px, draw ${ms(seek.draw)} at ${width}x${height}, in Chromium ${seek.version}`,
  );
  ratio("Cold seek, delivered", seek.deliveredMs, seek.decode, "decode floor", 1.75);
  ratio("Cold seek, on screen", seek.coldMs, seek.decode + seek.draw, "decode + draw floors", 1.3);
  ratio(
    `Cached frame, ${seek.cached.jobs} jobs`,
    seek.cached.ms,
    seek.cached.draw,
    "draw floor",
    1.2,
    seek.cached.jobs === 0,
  );
  ratio(
    `Colour style, ${seek.styled.jobs} jobs`,
    seek.styled.ms,
    seek.styled.draw,
    "draw floor",
    1.2,
    seek.styled.jobs === 0,
  );
  ratio("Last of fifty seeks", seek.burstMs, seek.coldMs, "one cold seek", 1.5);
  report("Draws while idle", seek.idleDraws, "0", seek.idleDraws === 0);
  reportTasks("seeking", seek);
}

function reportPlaying(play) {
  const { rate, shownPerSecond, pace, completeOnPause, loopMb, peakMb, reopenedMb } = play;
  const measured = `${shownPerSecond.toFixed(1)} of ${rate} sweeps a second, at ${pace.toFixed(2)} x real time, ${completeOnPause ? "complete" : "incomplete"} on pause`;
  report(
    "Playback",
    measured,
    "7 of 10, in time",
    shownPerSecond >= 0.7 * rate && Math.abs(pace - 1) < 0.05 && completeOnPause,
  );
  reportTasks("playing", play);
  const flat = (list) => Math.max(...list.slice(-2)) <= 1.1 * Math.max(...list.slice(0, 2));
  report(
    "Memory in each loop",
    `${rounded(loopMb)} MB, and ${peakMb.toFixed(0)} at most`,
    "flat, under 700",
    peakMb < 700 && flat(loopMb),
  );
  report(
    "Memory after each reopening",
    `${rounded(reopenedMb)} MB`,
    "flat, under 700",
    Math.max(...reopenedMb) < 700 && flat(reopenedMb),
  );
}

/** Both are compared as shares of their own floors, which takes out what the machine did in between. */
async function reportScaling(name, hosts, folder, open, seek) {
  const [larger, sought] = [await opening(hosts, folder, 3), await seeking(hosts, folder, { thorough: false })];
  const growth = (larger.openMs / open.openMs).toFixed(2);
  const allowed = larger.index / open.index;
  report(
    `${name}, opening`,
    `${ms(larger.openMs)} = ${growth} x, with ${allowed.toFixed(2)} x the index floor`,
    "no faster than the metadata",
    growth <= Math.max(1.1, allowed),
  );
  reportTasks(name.toLowerCase(), larger);
  const share = ({ coldMs, decode, draw }) => coldMs / (decode + draw);
  report(
    `${name}, cold seek`,
    `${ms(sought.coldMs)} = ${(share(sought) / share(seek)).toFixed(2)} x`,
    "no growth",
    share(sought) <= 1.1 * share(seek),
  );
}

async function reportBags(hosts, scratch, clip) {
  const [seconds, folder, longFolder] = [20, join(scratch, "bag"), join(scratch, "long bag")];
  console.error("Making the bags...");
  const file = await makeBag(folder, seconds);
  await lengthenBag(longFolder, file, seconds);
  const clipMs = median(await repeat(3, () => firstPicture(hosts, clip)));
  const [bag, long] = [await usingBag(hosts, folder, 10 * seconds), await usingBag(hosts, longFolder, 10 * seconds)];
  const firstMs = median([bag.firstMs, long.firstMs, await firstPicture(hosts, folder)]);
  const { share, reads, repeated } = await readsOfBag(file);

  ratio("Bag, first picture", firstMs, clipMs, "the NCore clip's", 2);
  report("Bag, read before the first picture", `${(100 * share).toFixed(1)} %`, "3 %", share < 0.03);
  report(
    "Bag, until its whole timeline is there",
    `${ms(bag.wholeMs)} for ${(statSync(file).size / 1e9).toFixed(1)} GB`,
  );
  ratio("Bag, cold seek on screen", bag.coldMs, bag.decode + bag.draw, "@mcap/core + draw floor", 1.5);
  report("Bag, chunks read twice in a seek", `${repeated} of ${reads} reads`, "0", repeated === 0);
  const played = `${bag.shownPerSecond.toFixed(1)} of 10 sweeps a second, at ${bag.pace.toFixed(2)} x real time`;
  report("Bag, playback", played, "8 of 10, in time", bag.shownPerSecond >= 8 && Math.abs(bag.pace - 1) < 0.05);
  const growth = long.coldMs / (long.decode + long.draw) / (bag.coldMs / (bag.decode + bag.draw));
  report("Bag ten times as long, cold seek", `${ms(long.coldMs)} = ${growth.toFixed(2)} x`, "no growth", growth <= 1.1);
  const memory = `${long.mb.toFixed(0)} MB = ${(long.mb / bag.mb).toFixed(2)} x, and ${long.peakMb.toFixed(0)} at most`;
  report("Bag ten times as long, memory", memory, "1.25 x, under 700", long.mb <= 1.25 * bag.mb && long.peakMb < 700);
  report("Script before a bag is chosen", `${bag.scriptKb.toFixed(0)} KB gzipped`, "400 KB", bag.scriptKb < 400);
}

async function reportVideo(hosts, scratch) {
  if (!obtainFfmpeg()) return report("Playback, with video", "not measured, since making its video needs ffmpeg");
  console.error("Making the bag with video...");
  const play = await playingVideo(hosts, join(scratch, "video bag"));
  const { decoded, repeated, decodedPerSecond, barePerSecond, shownPerSecond, pace, mb } = play;
  report("Playback, with video, frames decoded twice", `${repeated} of ${decoded}`, "0", decoded > 0 && repeated === 0);
  report(
    "Playback, with video",
    `${decodedPerSecond.toFixed(0)} frames decoded a second, beside ${barePerSecond.toFixed(0)} for bare WebCodecs; ${shownPerSecond.toFixed(1)} of 10 sweeps a second, at ${pace.toFixed(2)} x real time, in ${mb.toFixed(0)} MB`,
  );
}

function reportReview({ addMs, overlapMs, distanceMs, cachedMs, sliderMs, sliderJobs }) {
  ratio(
    `Score slider, 500 detections a frame, ${sliderJobs} jobs`,
    sliderMs,
    cachedMs,
    "a cached frame",
    1,
    sliderJobs === 0,
  );
  const measured = `${ms(distanceMs)} by distance, ${ms(overlapMs)} by overlap`;
  report("Comparing 200 such frames", measured, "2 s", Math.max(distanceMs, overlapMs) < 2000);
  report("Adding their files, until the figures show", ms(addMs));
}

const scratch = mkdtempSync(join(tmpdir(), "rigscope-bench-"));
let hosts;
try {
  if (!obtainBrowser()) throw new Error("No Chrome or Chromium was found.");
  if (!process.env.RIGSCOPE_BUILD) await build({ root: ROOT, logLevel: "error" });
  const made = async (name, options) => {
    console.error(`Making the ${name} clip...`);
    await makeClip(join(scratch, name), options);
    return join(scratch, name);
  };
  const clip = positionals[0]
    ? resolve(process.env.INIT_CWD ?? ".", positionals[0])
    : values.only !== "video" && (await made("full-size", { shareBytes: ["bags", "review"].includes(values.only) }));
  const scaling = !positionals[0] && wanted("scaling");
  hosts = await startHosts(scratch);
  console.log(`${cpus().length} x ${cpus()[0].model}; WebGL in software; medians`);

  const open = (wanted("opening") || scaling) && (await opening(hosts, clip, 5));
  if (open) reportOpening(open);
  const seek = (wanted("seeking") || scaling) && (await seeking(hosts, clip, { thorough: true }));
  if (seek) reportSeeking(seek);
  const play =
    (wanted("playing") || scaling) && (await playing(hosts, clip, { seconds: 20, loops: 5, reopenings: 10 }));
  if (play) reportPlaying(play);
  if (scaling) {
    const long = await made("long", { seconds: 200, shareBytes: true });
    await reportScaling("Ten times as long", hosts, long, open, seek);
    const [longMb] = (await playing(hosts, long, { seconds: 20, loops: 1, reopenings: 0 })).loopMb;
    report(
      "Ten times as long, memory",
      `${longMb.toFixed(0)} MB = ${(longMb / play.loopMb[0]).toFixed(2)} x`,
      "1.25 x",
      longMb <= 1.25 * play.loopMb[0],
    );
    await reportScaling(
      "50,000 cuboids",
      hosts,
      await made("crowded", { cuboids: 50_000, shareBytes: true }),
      open,
      seek,
    );
  }
  if (!positionals[0] && wanted("review")) reportReview(await reviewing(hosts, clip, makeDetections(scratch)));
  if (!positionals[0] && wanted("bags")) await reportBags(hosts, scratch, clip);
  if (!positionals[0] && wanted("video")) await reportVideo(hosts, scratch);
} finally {
  await hosts?.close();
  rmSync(scratch, { recursive: true, force: true });
}
