import { createStore } from "zustand";
import type { Viewer } from "../../scene/viewer";
import { TIME } from "../../state/moment";
import { fullKey, type SettingValues, valueIn, withValue } from "../../state/settings";
import { POINTS } from "../points/settings";

interface Pair {
  sensorId: string;
  frames: [number, number];
  /** The user's settings before, and those that show the pair. */
  before: SettingValues;
  showing: SettingValues;
}

const FUSING = [POINTS.fuse, POINTS.fuseRange, POINTS.fuseStep];

/** Shows the two sweeps of a finding and none between them, until it is ended or the user goes to another frame. */
export class SweepComparison {
  readonly store = createStore<{ pair?: Pair }>(() => ({}));

  constructor(private readonly viewer: Viewer) {
    viewer.settings.store.subscribe(({ chosen }) => {
      const { pair } = this.store.getState();
      if (!pair) return;
      const { sensorId, showing } = pair;
      const hasLeft = valueIn(chosen, TIME.frame) !== valueIn(showing, TIME.frame);
      if (hasLeft || valueIn(chosen, POINTS.fuse, sensorId) !== "range") this.end();
      // A range that the user has changed is their own from then on.
      else if (unchangedKeys(pair, chosen).length < FUSING.length) this.store.setState({ pair: undefined });
    });
  }

  show(sensorId: string, frames: [number, number]): void {
    this.end();
    const { settings } = this.viewer;
    const before = settings.layers.chosen;
    const fused = withValue(withValue(before, POINTS.fuse, "range", sensorId), POINTS.fuseRange, frames, sensorId);
    const showing = withValue(fused, POINTS.fuseStep, frames[1] - frames[0], sensorId);
    settings.change(() => showing);
    this.store.setState({ pair: { sensorId, frames, before, showing } });
  }

  /** Puts back what the user had, except where they have since chosen something else. */
  end(): void {
    const { pair } = this.store.getState();
    if (!pair) return;
    this.store.setState({ pair: undefined });
    this.viewer.settings.change((chosen) => {
      const restored = new Map(chosen);
      for (const key of unchangedKeys(pair, chosen)) {
        if (pair.before.has(key)) restored.set(key, pair.before.get(key));
        else restored.delete(key);
      }
      return restored;
    });
  }
}

function unchangedKeys({ sensorId, showing }: Pair, chosen: SettingValues): string[] {
  return FUSING.map((setting) => fullKey(setting, sensorId)).filter((key) => chosen.get(key) === showing.get(key));
}
