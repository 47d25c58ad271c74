import type { TriangleMesh } from "../../data/points";
import type { JobDeclaration } from "./declaration";

/** In the mesh's own frame. */
const mesh: JobDeclaration<{ meshId: string }, TriangleMesh> = { dependsOn: () => ({}) };

export const MESH_JOBS = { mesh };
