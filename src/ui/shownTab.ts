import { createStore } from "zustand";
import type { Viewer } from "../scene/viewer";
import { PAGE } from "../state/address";

/** Which tab the side panel shows. On a phone the panel is a sheet, which shows only its tabs until it is raised. */
export class ShownTab {
  readonly store = createStore<{ title?: string; raised: boolean }>(() => ({ raised: false }));

  constructor(private readonly viewer: Viewer) {}

  show(title: string): void {
    this.viewer.settings.set(PAGE.panel, true);
    this.store.setState({ title, raised: true });
  }

  lower(): void {
    this.store.setState({ raised: false });
  }
}
