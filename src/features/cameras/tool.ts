import type { ComponentType } from "react";
import { createStore } from "zustand";
import type { Placement } from "../../frames/picture/compositor";
import type { Picture } from "../../frames/picture/shot";

/** In shares of the stored image's width and height. */
export type Place = [across: number, down: number];

/** What a tab does with the pointer on one camera, while that is enlarged. */
export interface CameraTool {
  cameraId: string;
  /** Returns whether it took the click. */
  click?(picture: Picture, place: Place): boolean;
  /** In place of panning. */
  drag?(picture: Picture, from: Place, to: Place): void;
  /** `at` is in device pixels. */
  paint?(context: CanvasRenderingContext2D, at: Placement, picture: Picture, pixelRatio: number): void;
  /** Covers the 3D view. */
  Beside?: ComponentType<{ cameraId: string }>;
}

export class ToolInHand {
  readonly store = createStore<{ tool?: CameraTool }>(() => ({}));

  on(cameraId: string): CameraTool | undefined {
    const { tool } = this.store.getState();
    return tool?.cameraId === cameraId ? tool : undefined;
  }

  /** Returns a function that puts it down. */
  take(tool: CameraTool): () => void {
    this.store.setState({ tool });
    return () => {
      if (this.store.getState().tool === tool) this.store.setState({ tool: undefined });
    };
  }
}
