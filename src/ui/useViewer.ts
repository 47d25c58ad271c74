import { createContext, useContext, useSyncExternalStore } from "react";
import { useStore } from "zustand";
import type { Outline } from "../recording/model";
import type { Viewer } from "../scene/viewer";
import type { Moment } from "../state/moment";
import type { Session } from "../state/session";
import { type Setting, valueIn } from "../state/settings";

export const ViewerContext = createContext<Viewer | undefined>(undefined);

export function useViewer(): Viewer {
  const viewer = useContext(ViewerContext);
  if (!viewer) throw new Error("This component is not inside a viewer");
  return viewer;
}

export function useSession<T>(select: (session: Session) => T): T {
  return useStore(useViewer().session, select);
}

export function useSetting<T>(of: Setting<T>, scope?: string): [T, (value: T) => void] {
  const { settings } = useViewer();
  return [
    useStore(settings.store, ({ values }) => valueIn(values, of, scope)),
    (value) => settings.set(of, value, scope),
  ];
}

/** The recording as it was opened, for what is only shown while there is one. */
export function useRecording(): Outline {
  const recording = useSession((session) => session.recording);
  if (!recording) throw new Error("No recording is open");
  return recording;
}

/** For what is only shown while a recording is open. */
export function useMoment(): Moment {
  const viewer = useViewer();
  const moment = useSyncExternalStore(viewer.subscribe, () => viewer.moment);
  if (!moment) throw new Error("No recording is open");
  return moment;
}
