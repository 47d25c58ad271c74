import { isFinitePose } from "../../geometry/pose";
import { type Cuboid, cuboidTable } from "../../recording/cuboids";
import type { Sensor } from "../../recording/model";
import { reportMissingFrames } from "../common/numberedFiles";
import { chooseRowLayout } from "../common/scanFiles";
import type { OpenContext, RecordingDraft } from "../format";
import { channelsOf } from "./channels";
import type { SceneFiles } from "./files";
import { EGO, isPlaced, poseEdgesOf, signalsOf } from "./motion";
import { COLUMNS } from "./points";
import type { Dialect, SceneRecords } from "./scene";
import { cameraOf, pointSensorOf, presentIn } from "./sensors";
import { poseOf } from "./tables";

const SOURCE = "sample_annotation";

const RADAR_RETURNS = {
  key: "radar-returns",
  label: "Radar returns",
  value: "all",
  options: ["all", "valid"],
  hint: '"valid" keeps what the devkit keeps: valid, unambiguous returns that are not marked as stopped.',
};

function cuboidsOf(scene: SceneRecords, context: OpenContext): Cuboid[] {
  const cuboids = scene.annotations.map((row): Cuboid => {
    const [width, length, height] = row.size;
    const category = scene.categories.get(scene.instances.get(row.instance_token)?.category_token ?? "");
    return {
      trackId: row.instance_token,
      classId: category?.name ?? "unknown",
      source: SOURCE,
      timeUs: scene.sampleTimesUs.get(row.sample_token) ?? 0,
      worldFromBox: poseOf(row),
      size: [length, width, height],
    };
  });
  const valid = cuboids.filter((cuboid) => isFinitePose(cuboid.worldFromBox));
  if (valid.length < cuboids.length)
    context.problem(
      `sample_annotation.json: ${cuboids.length - valid.length} of the scene's boxes have no valid rotation.`,
    );
  return valid;
}

function reportMissingExtras(scene: SceneRecords, files: SceneFiles, context: OpenContext): void {
  const present = scene.data.filter((row) => files.has(row.filename));
  const report = (names: (string | undefined)[], effect: string): void => {
    const missing = names.filter((name) => name && !files.has(name));
    if (missing.length > 0)
      context.problem(
        `${missing[0]} is missing${missing.length > 1 ? `, with ${missing.length - 1} more like it` : ""}, so ${effect}.`,
      );
  };
  report(
    present.map((row) => scene.lidarseg.get(row.token)),
    "those points have no classes",
  );
  report(
    present.map((row) => row.info_filename),
    "the number of values in those points is recognised from the values",
  );
}

export async function describeScene(
  scene: SceneRecords,
  files: SceneFiles,
  dialect: Dialect,
  context: OpenContext,
): Promise<RecordingDraft & { facts: [string, string][] }> {
  const channels = channelsOf(scene);
  const counts = channels.map((channel) => ({
    id: channel.id,
    present: presentIn(channel, files).length,
    listed: channel.rows.length,
  }));
  reportMissingFrames(context, counts);
  reportMissingExtras(scene, files, context);
  const shown = channels.filter((_, at) => counts[at].present > 0);

  const validRadarOnly = shown.some(({ kind }) => kind === "radar") && context.choose(RADAR_RETURNS) === "valid";
  const sensors: Sensor[] = [];
  for (const channel of shown) {
    if (channel.kind === "camera") {
      sensors.push(await cameraOf(channel, scene, files, context));
      continue;
    }
    // T4 states the width beside each merged sweep.
    const unstated = presentIn(channel, files).flatMap(({ row, file }) => (files.has(row.info_filename) ? [] : file));
    const isMain = channel === shown.find(({ kind }) => kind === "lidar");
    const rows = await chooseRowLayout(unstated, COLUMNS, context, isMain ? undefined : channel.id);
    sensors.push(pointSensorOf(channel, scene, files, rows, validRadarOnly));
  }
  if (scene.calibrations.size === 0) for (const sensor of sensors) sensor.rigFrame = sensor.id;

  const facts: [string, string][] = [];
  if (scene.sampleTimesUs.size > 0) facts.push(["Key frames", String(scene.sampleTimesUs.size)]);
  if (scene.annotations.length > 0) facts.push(["Boxes", "Labelled at key frames, interpolated between them"]);
  const invalid = scene.data.filter((row) => !row.is_valid).length;
  if (invalid > 0) facts.push(["Left out", `${invalid} of the files, which the tables mark as not valid`]);
  facts.push([
    "Lidar motion",
    dialect === "nuscenes"
      ? "Already compensated in the files"
      : "Shown as stored; the tables do not say whether it is compensated",
  ]);
  return {
    format: dialect,
    sensors,
    rigFrame: EGO,
    poseEdges: poseEdgesOf(scene, channels, dialect),
    independentFrames: !isPlaced(scene),
    cuboids: cuboidTable(isPlaced(scene) ? cuboidsOf(scene, context) : [], true),
    labelled: [{ source: SOURCE, timesUs: [...scene.sampleTimesUs.values()] }],
    results: { sampleTimesUs: scene.sampleTimesUs },
    signals: signalsOf(scene),
    facts,
  };
}
