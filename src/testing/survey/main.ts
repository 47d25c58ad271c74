// Plants seeded errors in the reference data, solves them, and prints what is left. See docs/calibration.md.
import { parseArgs } from "node:util";
import { openPaths } from "../recordings";
import { dataPath, lacksData } from "../referenceData";
import { surveyCameras } from "./cameras";
import { surveyHealth } from "./health";
import { surveyLidars } from "./lidars";

/** `limitDeg` is the overlay error that counts as wrong. */
const SAMPLES = [
  { name: "street", path: "ncore/street", limitDeg: 0.1, timeMs: 60 },
  { name: "kitti-raw", path: "real/kitti-raw", limitDeg: 0.25, health: true },
  { name: "ddad", path: "real/ncore/ddad/data", limitDeg: 0.5, health: true },
  { name: "dgp", path: "real/dgp/ddad-scene-02/data", limitDeg: 0.5 },
  { name: "kitti-odometry", path: "real/kitti-odometry", limitDeg: 0.5 },
  { name: "kitti-tracking", path: "real/kitti-tracking", limitDeg: 0.5 },
  { name: "kitti-object", path: "real/kitti-object", limitDeg: 0.5 },
  { name: "nuscenes", path: "real/nuscenes", limitDeg: 0.5 },
  { name: "opencalib", path: "real/own-rig/opencalib-crossing/data", limitDeg: 0.5 },
];
const SURVEYS = { cameras: surveyCameras, lidars: surveyLidars, health: surveyHealth };

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    of: { type: "string", default: "cameras" },
    trials: { type: "string", default: "10" },
    seed: { type: "string", default: "1" },
  },
});
const options = { trials: Number(values.trials), seed: Number(values.seed) };
if (
  !Object.hasOwn(SURVEYS, values.of) ||
  !positionals.every((name) => SAMPLES.some((sample) => sample.name === name)) ||
  !(options.trials >= 0)
) {
  const names = SAMPLES.map(({ name }) => name).join("|");
  console.error(`Usage: npm run survey -- [--of cameras|lidars|health] [--trials N] [--seed N] [${names}]...`);
  process.exit(2);
}

async function main() {
  const rows = [];
  for (const sample of SAMPLES) {
    const wanted = positionals.length > 0 ? positionals.includes(sample.name) : values.of !== "health" || sample.health;
    if (!wanted || lacksData(sample.path)) continue;
    const row = await SURVEYS[values.of](await openPaths(dataPath(sample.path)), { ...sample, ...options });
    rows.push({ sample: sample.name, ...row });
    console.error(JSON.stringify(rows.at(-1)));
  }
  console.table(rows);
}

// Not awaited: chunks that load on demand import this one, and would wait for it for ever.
main();
