import { readText } from "../../codecs/text/text";
import { identityPose } from "../../geometry/pose";
import { type PoseEdge, staticEdge } from "../../geometry/poseGraph";
import type { FileRef } from "../../io/file";
import type { Folder } from "../../io/folder";
import type { Camera } from "../../recording/model";
import { sharedImageSize } from "../common/imageSize";
import { attempt, type OpenContext, type RecordingDraft } from "../format";
import { type NavCalibration, parseCalibration } from "./calibration";
import { type ImageList, readCameras } from "./cameras";
import { readSignals } from "./signals";
import { IMU_FRAME, MARKER_FRAME, readTrajectory, TRAJECTORIES } from "./trajectory";

export interface Flight {
  name: string;
  folders: Folder[];
  /** By name, in lower case and without `.csv`. */
  tables: Map<string, FileRef>;
  imageLists: ImageList[];
  /** By campaign. */
  calibrations: Map<string, FileRef>;
}

async function calibrate(
  camera: Camera,
  { name, calibrations }: Flight,
  context: OpenContext,
): Promise<NavCalibration | undefined> {
  const campaigns = [...calibrations.keys()].sort();
  if (campaigns.length === 0) {
    context.problem(
      "nav_cam has no calibration. Open the download insane_sensor_calib_preprocessed together with the flight.",
    );
    return undefined;
  }
  const value = campaigns.find((campaign) => (campaign === "mars") === /mars/i.test(name)) ?? campaigns[0];
  const hint = "A flight does not say which campaign's calibration is its own. This is a guess from its name.";
  const chosen = context.choose({ key: "intrinsics", label: "Calibration", value, options: campaigns, hint });
  const file = calibrations.get(chosen);
  const calibration = file && (await attempt(context, () => readText(file, parseCalibration, context.signal)));
  const images = camera.frames.flatMap(({ stored }) => ("path" in stored ? stored : []));
  const size = calibration && (await sharedImageSize(images, context));
  if (size && (size.width !== calibration.lens.width || size.height !== calibration.lens.height)) {
    const { width, height } = calibration.lens;
    context.problem(`nav_cam's images are ${size.width}x${size.height}, but ${file.path} is for ${width}x${height}.`);
    return undefined;
  }
  return calibration;
}

export async function openFlight(flight: Flight, context: OpenContext): Promise<RecordingDraft> {
  const poseEdges: PoseEdge[] = [];
  const facts: [string, string][] = [];
  const names = Object.keys(TRAJECTORIES).filter((name) => flight.tables.has(name));
  if (names.length > 0) {
    const hint = "The ground truth, motion capture and the RealSense's odometry each have a world of their own.";
    const chosen = context.choose({
      key: "poses",
      label: "Poses",
      value: names[0],
      options: names,
      hint,
      namesPart: true,
    });
    const file = flight.tables.get(chosen);
    context.progress(`Reading ${chosen}.csv`);
    const edge = file && (await attempt(context, () => readTrajectory(file, TRAJECTORIES[chosen], context)));
    if (edge) poseEdges.push(edge);
    facts.push(["Poses", `${chosen}.csv`]);
  } else
    context.problem(
      `There are no poses. They are in the download ${flight.name}_sensors; open it together with the images.`,
    );
  const rigFrame = poseEdges[0]?.source;

  const cameras = await readCameras(flight.imageLists, context);
  const navigation = cameras.find(({ id }) => id === "nav_cam");
  if (navigation) {
    const calibration = await calibrate(navigation, flight, context);
    navigation.lens = calibration?.lens;
    if (calibration) poseEdges.push(staticEdge(navigation.id, IMU_FRAME, calibration.imuFromCamera));
    if (calibration && rigFrame === MARKER_FRAME) {
      poseEdges.push(staticEdge(IMU_FRAME, MARKER_FRAME, identityPose()));
      context.problem(
        "nav_cam's place is approximate: the motion-capture markers are taken to be at the IMU, with its axes.",
      );
    }
  }
  if (cameras.some((camera) => camera !== navigation)) facts.push(["Stereo cameras", "Shown without a calibration."]);

  const signals = await readSignals(flight.tables, context);
  const untimed = cameras.length === 0 && rigFrame === undefined && signals.length > 0;
  const ends = signals.flatMap(({ timesUs }) => [timesUs[0], timesUs[timesUs.length - 1]]);
  const span = untimed ? { startUs: Math.min(...ends), endUs: Math.max(...ends) } : {};
  return { format: "insane", sensors: cameras, poseEdges, rigFrame, signals, facts, ...span };
}
