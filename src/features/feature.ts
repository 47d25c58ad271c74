import type { LucideIcon } from "lucide-react";
import type { ComponentType } from "react";
import type { Outline } from "../recording/model";
import type { Layer } from "../scene/layer";
import type { Viewer } from "../scene/viewer";
import type { Setting } from "../state/settings";

export type Tone = "error" | "warning" | "info";

/** A count that stays in sight while its tab is closed. */
export interface Badge {
  count: number;
  tone: Tone;
  icon: LucideIcon;
  /** What is counted, with the count: "3 findings". */
  label: string;
}

/** Something that happens at one time, as a mark on the timeline. */
export interface TimelineMark {
  timeUs: number;
  tone: Tone;
  label: string;
  /** What a click does. Without it, the viewer goes to the mark's time. */
  activate?(): void;
}

/** A row of the timeline, which is there while it has marks. */
export interface MarkRow {
  title: string;
  /** A React hook. It should return the same array until the marks change. */
  useMarks(): readonly TimelineMark[];
}

export interface Tab {
  title: string;
  /** A tab without data is not shown. */
  isOffered(recording: Outline): boolean;
  /** The panel is wider while it shows this tab, where the window has room. */
  isWide?: boolean;
  /** `onDemand` keeps it out of the first load. */
  Panel: ComponentType;
  /** A React hook. */
  useBadge?(): Badge | undefined;
}

export type LayerClass = new (viewer: Viewer) => Layer;

/** One folder under `features/`: its settings, and its tabs and layers where it has any. */
export interface Feature {
  /** All that it lets the user set. Links carry these. */
  settings: Record<string, Setting<unknown>>;
  tabs?: Tab[];
  markRows?: MarkRow[];
  layers?: LayerClass[];
}
