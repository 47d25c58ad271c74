import type { TriangleMesh } from "../../data/points";
import { loadMesh } from "../../frames/stored";
import type { JobContext } from "../worker/jobContext";
import type { Job } from ".";

export async function mesh({ meshId }: Job<"mesh">, { recording, signal }: JobContext): Promise<TriangleMesh> {
  const stored = recording.meshes.find((candidate) => candidate.id === meshId)?.stored;
  if (!stored) throw new Error(`There is no mesh ${meshId}`);
  return loadMesh(recording, stored, signal);
}
