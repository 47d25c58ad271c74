import { parseNpy } from "../../codecs/containers/npy";
import type { LensSpec } from "../../geometry/lenses";
import { naming } from "../../io/errors";
import { type FileRef, readFile } from "../../io/file";
import type { Folder } from "../../io/folder";
import type { LabelLayer, PointSensor } from "../../recording/model";
import { attempt, type OpenContext } from "../format";
import { frameOf, type StoredCapture, type Streams } from "./captures";
import type { SessionPoses } from "./poses";

const METRES_PER_UNIT = 0.001;
const LOOKUP_TABLE = "depth_LUT.npy";

export interface DepthInputs {
  session: Folder;
  images: Streams;
  depths: Streams;
  lenses: Map<string, LensSpec>;
  poses: SessionPoses;
}

function readRayGrid(file: FileRef, signal?: AbortSignal): Promise<LensSpec> {
  return naming(file.path, async () => {
    const { shape, values } = parseNpy(await readFile(file, signal));
    const [height, width] = shape;
    if (shape.length !== 3 || height < 2 || width < 2 || values.length !== 2 * height * width) {
      throw new Error(`it is an array of shape (${shape.join(", ")}), not two numbers for each pixel`);
    }
    return { model: "ray-grid", width, height, pixelCentre: 0.5, rays: Float32Array.from(values) };
  });
}

/** The cameras whose view a depth map may share: a rendering has its camera's id, and a phone's has `depth` for `cam`. */
function cameraIdsFor(id: string): string[] {
  return [id, id.slice(id.indexOf("/") + 1), id.replace(/depth(?=[^/]*$)/, "cam")];
}

export async function describeDepth(
  { session, images, depths, lenses, poses }: DepthInputs,
  context: OpenContext,
): Promise<{ sensors: PointSensor[]; labels: LabelLayer[] }> {
  const imageAt = new Map(
    [...images].flatMap(([camera, own]) =>
      own.map((image) => [`${image.timeUs} ${image.id}`, { camera, image }] as const),
    ),
  );
  const partnerOf = ({ id, timeUs }: StoredCapture): ReturnType<typeof imageAt.get> =>
    cameraIdsFor(id).flatMap((cameraId) => imageAt.get(`${timeUs} ${cameraId}`) ?? [])[0];
  const table = depths.size > 0 ? await session.file(LOOKUP_TABLE) : undefined;
  const rayGrid = table && (await attempt(context, () => readRayGrid(table, context.signal)));
  const onHoloLens =
    table !== undefined || [...images.keys()].some((id) => /^het[lr]/.test(id)) || /^hl_/.test(session.name);

  const sensors: PointSensor[] = [];
  const labels: LabelLayer[] = [];
  for (const [device, captures] of depths) {
    const camera = captures.map(partnerOf).find(Boolean)?.camera;
    const id = images.has(device) ? `${device}_depth` : device;
    // HoloLens stores the length of each ray, and only its table says where the rays point.
    const byRays = onHoloLens && camera === undefined;
    const poseFrame = camera ?? device;
    const frames = captures.flatMap((capture) => {
      const ids = cameraIdsFor(capture.id);
      const lens = byRays ? rayGrid : ids.flatMap((other) => lenses.get(other) ?? [])[0];
      const [worldFromSensor] = ids.flatMap((other) => poses.exact({ ...capture, id: other }) ?? []);
      const worldFromRig = poses.worldFromRig(poseFrame, capture.timeUs, worldFromSensor);
      return lens ? { ...frameOf(capture), lens, worldFromRig, colour: partnerOf(capture)?.image.file } : [];
    });
    if (frames.length < captures.length) {
      const needed = byRays ? `a readable ${LOOKUP_TABLE} beside sensors.txt` : "a calibration in sensors.txt";
      context.problem(`${id}: ${captures.length - frames.length} depth maps cannot become points without ${needed}.`);
    }
    if (frames.length === 0) continue;
    const { lens } = frames[0];
    // A phone's poses turn with its images, so only HoloLens's may be interpolated to a time without a row.
    const interpolated = byRays ? undefined : null;
    const unposed = poses.edges.length === 0 ? poses.worldFromSession : interpolated;
    sensors.push({
      kind: "cloud",
      id,
      poseFrame,
      rigFrame: poses.rigOf(poseFrame),
      depth: { lens, measure: byRays ? "ray" : "z", scale: METRES_PER_UNIT },
      frames: frames.map((frame) => ({
        ...frame,
        lens: frame.lens === lens ? undefined : frame.lens,
        worldFromRig: frame.worldFromRig ?? unposed,
      })),
    });
    if (camera === undefined) continue;
    labels.push({
      id,
      cameraId: camera,
      category: "depth",
      unit: "m",
      quantization: { scale: METRES_PER_UNIT, offset: 0 },
      frames: captures.map(({ timeUs, file }) => ({ timeUs, stored: file })),
    });
  }
  return { sensors, labels };
}
