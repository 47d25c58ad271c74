export interface Failure {
  message: string;
  /**
   * `recording`: the recording is at fault, as it was opened. `network`: it may pass, and is tried again. `request`:
   * it comes from what was asked, such as a trial patch.
   */
  cause: "recording" | "network" | "request";
}

/** How a job ended. `failures` holds its error or, beside a value, why parts of that are missing. */
export type Outcome<T> = ({ value: T; error?: undefined } | { value?: undefined; error: string }) & {
  failures?: Failure[];
};

export function failed(failure: Failure): Outcome<never> {
  return { error: failure.message, failures: [failure] };
}
