/** Input that cannot be used. The message names the file and the cause, and is shown to the user as it is. */
export class InputError extends Error {
  override name = "InputError";

  constructor(file: string, cause: string) {
    super(`${file}: ${cause}`);
  }
}

/** The file is not there, as opposed to being there and out of reach. */
export class MissingFileError extends InputError {}

/** A video that may be whole, but that neither this browser nor an installed program can decode. */
export class NoDecoderError extends InputError {}

/** A frame from before a video's first key frame. A recorder that joins a running stream always has some. */
export class NoKeyFrameError extends InputError {}

/** A failure that may pass, so the same read is worth trying again later. Its name survives the way out of a worker. */
export class NetworkError extends InputError {
  override name = "NetworkError";
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function isAbort(error: unknown): boolean {
  return error instanceof Error && error.name === "AbortError";
}

/** Runs a step that works on one file, and puts the file's name on any error that lacks it. */
export async function naming<T>(file: string, step: () => T | Promise<T>): Promise<T> {
  try {
    return await step();
  } catch (error) {
    if (error instanceof InputError || isAbort(error)) throw error;
    throw new InputError(file, messageOf(error));
  }
}
