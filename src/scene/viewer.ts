import type { Pool } from "../engine/pool";
import type { Setting } from "../state/settings";
import { ViewerState } from "../state/viewerState";
import { Director } from "./director";
import { Screen } from "./screen";
import type { Stage } from "./stage";

type Part<T> = new (viewer: Viewer) => T;

/** One viewer on a page. Components get it from `useViewer`, and layers in their constructor. */
export class Viewer extends ViewerState {
  readonly director = new Director(this, () => this.made?.emulated === true);
  /** The 3D view, while it is on the page. */
  stage: Stage | undefined;
  /** All that a link carries, for a feature that writes links. */
  linkSettings: readonly Setting<unknown>[] = [];
  private made: Screen | undefined;
  private readonly parts = new Map<Part<unknown>, unknown>();

  /** `element` holds the whole viewer. Keys and drops come from `input`: that element, or the window where it is the page. */
  constructor(
    readonly element: HTMLElement,
    readonly input: GlobalEventHandlers,
    pool: Pool,
  ) {
    super(pool);
  }

  /** Its WebGL context, made on first use. Throws where the browser has no WebGL2. */
  get screen(): Screen {
    this.signal.throwIfAborted();
    this.made ??= new Screen();
    return this.made;
  }

  /** A feature's own state, one for each viewer and made on first use. It cleans up on the viewer's `signal`. */
  part<T>(Part: Part<T>): T {
    if (!this.parts.has(Part)) this.parts.set(Part, new Part(this));
    return this.parts.get(Part) as T;
  }

  override dispose(): void {
    super.dispose();
    this.made?.dispose();
  }
}
