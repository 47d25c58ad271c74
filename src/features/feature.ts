import type { ComponentType } from "react";
import type { Outline } from "../recording/model";
import type { Layer } from "../scene/layer";
import type { Viewer } from "../scene/viewer";
import type { Setting } from "../state/settings";

export interface Tab {
  title: string;
  /** A tab without data is not shown. */
  isOffered(recording: Outline): boolean;
  Panel: ComponentType;
}

/** One folder under `features/`: its settings, and its tabs and layers where it has any. */
export interface Feature {
  /** All that it lets the user set. Links carry these. */
  settings: Record<string, Setting<unknown>>;
  tabs?: Tab[];
  layers?: (new (viewer: Viewer) => Layer)[];
}
