import { randomUUID } from "node:crypto";
import { closeSync, fsyncSync, openSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { InputError, messageOf } from "../io/errors";

const ENDING_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

const CAUSES: Record<string, string> = {
  ENOENT: "its folder does not exist",
  ENOTDIR: "its folder does not exist",
  EACCES: "permission denied",
  EROFS: "the disk is read-only",
  ENOSPC: "the disk is full",
  EDQUOT: "the disk quota is used up",
  ENAMETOOLONG: "the name is too long",
};

/** Writes beside the target and renames at the end, so that a failure or Ctrl+C leaves the target as it was. */
export async function writeWhole(
  path: string,
  chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
): Promise<void> {
  const writing = <T>(step: () => T): T => {
    try {
      return step();
    } catch (error) {
      const cause = CAUSES[(error as NodeJS.ErrnoException).code ?? ""] ?? messageOf(error);
      throw new InputError(path, `it cannot be written (${cause})`);
    }
  };
  const partial = join(dirname(path), `.rigscope-${randomUUID()}.part`);
  const discard = (): void => rmSync(partial, { force: true });
  const discardAndEnd = (signal: NodeJS.Signals): void => {
    discard();
    process.kill(process.pid, signal);
  };
  for (const signal of ENDING_SIGNALS) process.once(signal, discardAndEnd);
  try {
    const file = writing(() => openSync(partial, "wx"));
    process.once("exit", discard);
    try {
      for await (const chunk of chunks) {
        writing(() => writeFileSync(file, chunk));
        // Signals are handled between turns of the event loop only.
        await new Promise(setImmediate);
      }
      writing(() => fsyncSync(file));
      writing(() => renameSync(partial, path));
    } finally {
      closeSync(file);
      discard();
    }
  } finally {
    process.off("exit", discard);
    for (const signal of ENDING_SIGNALS) process.off(signal, discardAndEnd);
  }
}
