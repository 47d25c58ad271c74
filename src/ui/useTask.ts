import { useEffect, useRef, useState } from "react";
import type { Progress } from "../engine/tasks";
import { messageOf } from "../io/errors";

export interface Task {
  /** Set while it runs. */
  progress?: { message: string; done?: number };
  error?: string;
  start(work: (progress: Progress, signal: AbortSignal) => Promise<void>): void;
  cancel(): void;
}

/** Long work with progress and cancel. It is cancelled when its component goes away. */
export function useTask(): Task {
  const [state, setState] = useState<Pick<Task, "progress" | "error">>({});
  const running = useRef<AbortController>(undefined);
  useEffect(() => () => running.current?.abort(), []);
  const cancel = (): void => {
    running.current?.abort();
    setState({});
  };
  const start: Task["start"] = (work) => {
    running.current?.abort();
    running.current = new AbortController();
    const { signal } = running.current;
    const update = (next: typeof state): void => {
      if (!signal.aborted) setState(next);
    };
    update({ progress: { message: "Starting" } });
    work((message, done) => update({ progress: { message, done } }), signal).then(
      () => update({}),
      (error) => update({ error: messageOf(error) }),
    );
  };
  return { ...state, start, cancel };
}
