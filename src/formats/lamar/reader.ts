import { readText } from "../../codecs/text/text";
import type { LensSpec } from "../../geometry/lenses";
import { invert } from "../../geometry/pose";
import { staticEdge } from "../../geometry/poseGraph";
import { mapLimited } from "../../io/concurrency";
import { compareNames, type Folder } from "../../io/folder";
import type { Camera } from "../../recording/model";
import { BODY_FROM_OPTICAL } from "../common/cameraAxes";
import { UP_AXES } from "../common/upAxes";
import { attempt, type OpenContext, type RecordingDraft, type SequenceEntry } from "../format";
import { frameOf, readStreams, type Streams } from "./captures";
import { describeDepth } from "./depth";
import { namingOf } from "./names";
import { guessUp, readPoses, type SessionPoses } from "./poses";
import { chooseMesh, describeClouds } from "./scans";
import { readSignals } from "./signals";
import { readLenses } from "./tables";

/** The view follows this frame: the first camera's, with x forward and z up. */
const BODY = "body (first camera)";

function describeCameras(images: Streams, lenses: Map<string, LensSpec>, poses: SessionPoses): Camera[] {
  const cameras = [...images].map(([id, captures]): Camera => {
    const own = captures.map((capture) => lenses.get(capture.id));
    const shared = own.every((lens) => lens === own[0]);
    const frames = captures.map((capture, at) => ({
      ...frameOf(capture),
      lens: shared ? undefined : own[at],
      worldFromRig: poses.worldFromRig(id, capture.timeUs, poses.exact(capture)) ?? null,
    }));
    // An image without a lens of its own must not borrow one: a phone's change, and even turn, from image to image.
    return {
      kind: "camera",
      id,
      rigFrame: poses.rigOf(id),
      lens: own.includes(undefined) ? undefined : own[0],
      shutter: "global",
      masks: [],
      frames,
    };
  });
  return cameras.sort((a, b) => compareNames(a.id, b.id));
}

async function openSession(session: Folder, part: string | undefined, context: OpenContext): Promise<RecordingDraft> {
  const naming = namingOf(part);
  const lenses = await readLenses(await session.file("sensors.txt"), naming.belongs, context);
  const { images, depths, pointclouds } = await readStreams(session, naming, context);
  const poses = await readPoses(session, naming, context);
  const cameras = describeCameras(images, lenses, poses);
  const depth = await describeDepth({ session, images, depths, lenses, poses }, context);
  const starts = [...cameras, ...depth.sensors].map(({ frames }) => frames[0].startUs);
  const clouds = describeClouds(pointclouds, poses, starts.length > 0 ? Math.min(...starts) : 0);
  const meshes = await chooseMesh(session, part, poses.worldFromSession, context);

  for (const [id, captures] of images) {
    const lacking = captures.filter((capture) => !lenses.has(capture.id)).length;
    if (lacking > 0)
      context.problem(`${id}: ${lacking} images have no calibration in sensors.txt, and so no overlays.`);
  }
  const hasPoses = poses.edges.length > 0;
  if (!hasPoses && starts.length > 0) context.problem(`${session.path}: without trajectories.txt there are no poses.`);
  const cameraPoses = [...images.values()].flat().flatMap((capture) => poses.exact(capture) ?? []);
  const up = context.choose(guessUp(cameraPoses, poses.global || clouds.length > 0));
  const followed = [...cameras, ...depth.sensors]
    .map((sensor) => sensor.poseFrame ?? sensor.id)
    .find((frame) => poses.edges.some((edge) => edge.source === frame));
  return {
    sensors: [...clouds, ...cameras, ...depth.sensors],
    labels: depth.labels,
    meshes,
    signals: part === undefined ? await readSignals(session, context) : [],
    poseEdges: followed ? [...poses.edges, staticEdge(BODY, followed, invert(BODY_FROM_OPTICAL))] : poses.edges,
    rigFrame: followed && BODY,
    worldUp: UP_AXES[up],
    independentFrames: !hasPoses,
    facts: [
      ["World", poses.global ? "The location's global frame" : "The frame of trajectories.txt"],
      ...depth.sensors.map(({ id, depth: source }): [string, string] => [
        `Depth of ${id}`,
        source?.measure === "ray"
          ? "Lengths of rays in millimetres, at poses interpolated to their times"
          : "Taken as z, in millimetres",
      ]),
    ],
  };
}

/** The recordings that a session was merged from. Each has its own clock, so each is a sequence. */
async function partsOf(session: Folder, context: OpenContext): Promise<string[]> {
  const file = await session.file("proc/subsessions.txt");
  const lines = file && (await attempt(context, () => readText(file, (text) => text.split("\n"), context.signal)));
  return (lines ?? []).map((line) => line.trim().replace(/[,;]+$/, "")).filter((line) => /^[^#]/.test(line));
}

export async function listSequences(folders: Folder[], context: OpenContext): Promise<SequenceEntry[]> {
  const entries = await mapLimited(folders, 16, async (session) => {
    const parts = await partsOf(session, context);
    const location = session.parent?.name === "sessions" ? session.parent.parent?.name : undefined;
    return (parts.length > 0 ? parts : [undefined]).map(
      (part): SequenceEntry => ({
        id: [session.name || "session", part].filter(Boolean).join("/"),
        description: location || undefined,
        folders: [session],
        open: (opening) => openSession(session, part, opening),
      }),
    );
  });
  return entries.flat();
}
