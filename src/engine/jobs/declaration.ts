import type { Outline } from "../../recording/model";
import type { Dependencies } from "../dependencies";

/** The order of work, first to last. Geometry takes longest and overlays wait for it; the rest fills idle workers. */
export const PRIORITIES = ["geometry", "overlay", "other"] as const;
export type Priority = (typeof PRIORITIES)[number];

/** All that the page knows of one kind of job. A request is plain data. The code that runs it is a worker's alone. */
export interface JobDeclaration<Request, Result> {
  /** What the result is computed from. The job sees only the patches that affect this, and they are in its key. */
  dependsOn(request: Request): Dependencies;
  /** Requests with the same key share a result. The whole request unless given. */
  key?(request: Request): unknown;
  /** Jobs with the same affinity run on the same worker, where the data that they share is decoded already. */
  affinity?(request: Request, recording: Outline | undefined): string | undefined;
  /** `other` unless given. */
  priority?: Priority;
  /** The arrays of a result that is freed go back to a worker, for the next job of this kind. */
  reusesBuffers?: boolean;
  /** Never set: it carries the type. */
  result?: Result;
}

export type RequestOf<Declaration> = Declaration extends JobDeclaration<infer Request, unknown> ? Request : never;
export type ResultOf<Declaration> = Declaration extends JobDeclaration<never, infer Result> ? Result : never;
