import type { Pose } from "../../geometry/pose";
import { extensionOf, stemOf } from "../../io/file";
import type { Folder } from "../../io/folder";
import type { Mesh, PointSensor } from "../../recording/model";
import type { OpenContext } from "../format";
import { frameOf, type Streams } from "./captures";
import type { SessionPoses } from "./poses";

/** A scan of the whole building has the time 0 and no pose. It is moved to `startUs`, so that the timeline does not begin in 1970. */
export function describeClouds(clouds: Streams, poses: SessionPoses, startUs: number): PointSensor[] {
  return [...clouds].map(([id, captures]) => {
    const [first] = captures;
    if (captures.length === 1 && first.timeUs === 0) {
      const worldFromRig = poses.exact(first) ?? poses.worldFromSession;
      return { kind: "cloud", id, rigFrame: id, frames: [{ ...frameOf({ ...first, timeUs: startUs }), worldFromRig }] };
    }
    const unposed = poses.edges.length === 0 ? poses.worldFromSession : undefined;
    const frames = captures.map((capture) => ({
      ...frameOf(capture),
      worldFromRig: poses.worldFromRig(id, capture.timeUs, poses.exact(capture)) ?? unposed,
    }));
    return { kind: "lidar", id, rigFrame: poses.rigOf(id), frames };
  });
}

/** The meshes are one surface at several resolutions, so one is shown at a time. */
export async function chooseMesh(
  session: Folder,
  part: string | undefined,
  worldFromMesh: Pose,
  context: OpenContext,
): Promise<Mesh[]> {
  const listing = await (await session.folder("proc/meshes"))?.list();
  const all = listing?.files.filter(({ path }) => extensionOf(path) === "ply") ?? [];
  const ofPart = all.filter(({ path }) => part !== undefined && stemOf(path).endsWith(part.replaceAll("/", "_")));
  const files = new Map((ofPart.length > 0 ? ofPart : all).map((file) => [stemOf(file.path), file]));
  const names = [...files.keys()];
  if (names.length === 0) return [];
  const value = names.find((name) => name.includes("simplified")) ?? names[0];
  const hint = "Which of the files in proc/meshes is shown. The simplified one loads much faster.";
  const id = context.choose({ key: "mesh", label: "Mesh", value, options: [...names, "none"], hint, namesPart: true });
  const stored = files.get(id);
  return stored ? [{ id, worldFromMesh, stored }] : [];
}
