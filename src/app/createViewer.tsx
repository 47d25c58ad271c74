import { startTransition } from "react";
import { createRoot } from "react-dom/client";
import { Pool } from "../engine/pool";
import { ALL_SETTINGS } from "../features";
import { sweepsNeeded } from "../features/points/plan";
import { warmUpDrawing } from "../features/view/warmUp";
import { Viewer } from "../scene/viewer";
import { ViewerContext } from "../ui/useViewer";
import { App, Workspace } from "./App";
import { AddressBar } from "./addressBar";
import { apiOf, type RigscopeApi } from "./api";
import { FileDrop } from "./start/fileDrop";
import "./styles/base.css";
import "./styles/controls.css";
import "./styles/start.css";
import "./styles/workspace.css";
import "./styles/pictures.css";
import "./timeline/timeline.css";
import "../features/cameras/cameras.css";
import "../features/inspection/inspector.css";

const LIKELY_READER = "ncore";
const WARM_UP_DELAY_MS = 50;

export interface ViewerOptions {
  /** The viewer is the whole page: it follows the address bar, sets the title, and takes keys and drops from anywhere. */
  wholePage?: boolean;
}

export interface ViewerHandle extends RigscopeApi {
  /** Ends its workers, gives its WebGL context back and empties its element. */
  dispose(): void;
}

/** Uses the time in which the user looks for a folder. */
async function warmUp(viewer: Viewer): Promise<void> {
  await warmUpDrawing(viewer);
  const { opening, recording } = viewer.session.getState();
  if (!opening && !recording) viewer.pool.warmUp();
}

/** Puts a viewer into an element. Viewers share nothing, so a page may have several. */
export function createViewer(element: HTMLElement, { wholePage = false }: ViewerOptions = {}): ViewerHandle {
  const pool = new Pool();
  pool.prepareOpener(LIKELY_READER);
  pool.prepare();
  pool.preload(LIKELY_READER);
  const viewer = new Viewer(element, wholePage ? window : element, pool);
  viewer.linkSettings = ALL_SETTINGS;
  viewer.director.foresee = sweepsNeeded;
  viewer.session.subscribe(({ opening }, before) => opening && !before.opening && Workspace.preload());
  const addressBar = wholePage ? new AddressBar(viewer) : undefined;
  // This cannot wait for the first render: the browser would take an early drop.
  viewer.part(FileDrop).dragging.subscribe(() => Workspace.preload());
  const root = createRoot(element);
  startTransition(() =>
    root.render(
      <ViewerContext value={viewer}>
        <App />
      </ViewerContext>,
    ),
  );
  const warmUpTimer = setTimeout(() => warmUp(viewer), WARM_UP_DELAY_MS);
  return {
    ...apiOf(viewer, () => addressBar?.flush()),
    dispose(): void {
      if (viewer.signal.aborted) return;
      clearTimeout(warmUpTimer);
      root.unmount();
      viewer.dispose();
    },
  };
}
