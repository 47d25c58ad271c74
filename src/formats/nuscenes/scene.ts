import type { OpenContext } from "../format";
import { chooseClock } from "./clock";
import { byToken, type Row, type Tables } from "./tables";

export type Dialect = "nuscenes" | "lyft" | "t4";

/** The records of one scene, and nothing of the others. */
export interface SceneRecords {
  sampleTimesUs: Map<string, number>;
  /** In order of time. */
  data: Row<"sample_data">[];
  egoPoses: Map<string, Row<"ego_pose">>;
  calibrations: Map<string, Row<"calibrated_sensor">>;
  sensors: Map<string, Row<"sensor">>;
  annotations: Row<"sample_annotation">[];
  instances: Map<string, Row<"instance">>;
  categories: Map<string, Row<"category">>;
  /** File names by the token of their sweep. */
  lidarseg: Map<string, string>;
  imageBoxes: Row<"object_ann">[];
  vehicleStates: Row<"vehicle_state">[];
}

/** Records that name no sample belong to a scene if they lie this near to its key frames. */
const SCENE_MARGIN_US = 1_000_000;

export async function readScene(
  tables: Tables,
  sceneToken: string,
  isOnlyScene: boolean,
  context: OpenContext,
): Promise<SceneRecords> {
  const keyFrames = await tables.select("sample", context, [sceneToken]);
  const toUs = chooseClock(
    keyFrames.map(({ timestamp }) => timestamp),
    context,
  );
  const timed = <T extends { timestamp: number }>(rows: T[]): T[] =>
    rows.map((row) => ({ ...row, timestamp: toUs(row.timestamp) }));
  const samples = timed(keyFrames);
  const sampleTimesUs = new Map(samples.map((sample) => [sample.token, sample.timestamp]));
  const inScene = ({ timestamp }: { timestamp: number }): boolean =>
    isOnlyScene || samples.some((sample) => Math.abs(sample.timestamp - timestamp) <= SCENE_MARGIN_US);
  // T4 leaves the sample token empty between key frames.
  const data = timed(await tables.select("sample_data", context, [...sampleTimesUs.keys(), ""]))
    .filter((row) => row.sample_token !== "" || inScene(row))
    .sort((a, b) => a.timestamp - b.timestamp);
  const column = (name: "token" | "ego_pose_token" | "calibrated_sensor_token"): string[] =>
    data.map((row) => row[name]);
  const egoPoses = timed(await tables.select("ego_pose", context, column("ego_pose_token")));
  const annotations = await tables.select("sample_annotation", context, sampleTimesUs.keys());
  const instanceTokens = annotations.map((row) => row.instance_token);
  const lidarseg = await tables.select("lidarseg", context, column("token"));
  return {
    sampleTimesUs,
    data,
    egoPoses: byToken(egoPoses),
    calibrations: byToken(await tables.select("calibrated_sensor", context, column("calibrated_sensor_token"))),
    sensors: byToken(await tables.select("sensor", context)),
    annotations,
    instances: byToken(await tables.select("instance", context, instanceTokens)),
    categories: byToken(await tables.select("category", context)),
    lidarseg: new Map(lidarseg.map((row) => [row.sample_data_token, row.filename])),
    imageBoxes: await tables.select("object_ann", context, column("token")),
    vehicleStates: timed(await tables.select("vehicle_state", context)).filter(inScene),
  };
}
