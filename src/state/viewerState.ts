import { createStore } from "zustand";
import { Engine } from "../engine/engine";
import type { Pool } from "../engine/pool";
import { Inspection } from "./inspection";
import { Moment, NO_THINNING } from "./moment";
import { Opening } from "./opening";
import { createSession, notify } from "./session";
import { Settings } from "./settings";
import { Transport } from "./transport";

const MOST_PROBLEMS = 200;

/** All that one viewer knows, and the workers that load for it. */
export class ViewerState {
  readonly settings = new Settings();
  readonly session = createSession();
  /** Counts finished jobs, for what redraws when a result arrives. */
  readonly results = createStore(() => ({ revision: 0 }));
  readonly transport = new Transport(this.settings, this.session, () => this.moment);
  readonly engine: Engine;
  readonly opening: Opening;
  readonly inspection: Inspection;
  private readonly lifetime = new AbortController();
  private latest: Moment | undefined;

  constructor(readonly pool: Pool) {
    const { session, settings, results } = this;
    const engine = new Engine(pool, {
      onChange(standing): void {
        const failures = [...standing].slice(-MOST_PROBLEMS);
        if (failures.join("\n") !== session.getState().failures.join("\n")) session.setState({ failures });
        results.setState(({ revision }) => ({ revision: revision + 1 }));
      },
    });
    this.engine = engine;
    this.subscribe(() => engine.setPatches(this.moment?.patches ?? []));
    pool.onWaits = (waits) => session.setState({ waits });
    this.opening = new Opening(session, settings, pool, engine);
    this.inspection = new Inspection(session, settings, pool, engine);
  }

  /** Aborted when the viewer is disposed of. Whatever outlives a component listens to it. */
  get signal(): AbortSignal {
    return this.lifetime.signal;
  }

  /** Undefined while nothing is open. It is the same object until something changes. */
  get moment(): Moment | undefined {
    const { recording, playing, playbackThinning } = this.session.getState();
    const thinning = playing ? playbackThinning : NO_THINNING;
    const { values } = this.settings;
    const { latest } = this;
    if (!recording) this.latest = undefined;
    else if (latest?.opened !== recording || latest.values !== values || latest.thinning !== thinning)
      this.latest = new Moment(recording, values, thinning);
    return this.latest;
  }

  /** Calls back whenever `moment` may have changed. Returns a function that stops. */
  readonly subscribe = (listener: () => void): (() => void) => {
    const stops = [this.settings.store.subscribe(listener), this.session.subscribe(listener)];
    return () => {
      for (const stop of stops) stop();
    };
  };

  notify(...messages: string[]): void {
    notify(this.session, ...messages);
  }

  /** Lists something that showed only when a frame was drawn. */
  reportProblem(message: string): void {
    const { frameWarnings } = this.session.getState();
    if (!frameWarnings.includes(message) && frameWarnings.length < MOST_PROBLEMS)
      this.session.setState({ frameWarnings: [...frameWarnings, message] });
  }

  dispose(): void {
    this.lifetime.abort();
    this.opening.cancel();
    this.engine.dispose();
    this.pool.dispose();
  }
}
