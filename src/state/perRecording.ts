import type { Outline } from "../recording/model";

/** Works a function of a recording out once for each. */
export function perRecording<T>(derive: (recording: Outline) => T): (recording: Outline) => T {
  const known = new WeakMap<Outline, T>();
  return (recording) => {
    if (!known.has(recording)) known.set(recording, derive(recording));
    return known.get(recording) as T;
  };
}
