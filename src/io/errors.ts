/** Input that cannot be used. The message names the file and the cause, and is shown to the user as it is. */
export class InputError extends Error {
  override name = "InputError";

  constructor(file: string, cause: string) {
    super(`${file}: ${cause}`);
  }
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
