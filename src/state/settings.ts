import { createStore } from "zustand";
import type { Outline } from "../recording/model";
import type { Codec } from "./codecs";

/** Names a value that a picture may depend on. */
export interface Key<T> {
  key: string;
  fallback: T;
  codec?: Codec<T>;
}

/** One thing that the user can set. Its key is also its key in links, so it never changes. */
export interface Setting<T> extends Key<T> {
  codec: Codec<T>;
  /** It has a value for each sensor, written `key@sensor`. */
  perSensor?: boolean;
  /** It names or measures something in one sequence, and is dropped when another opens. */
  ofSequence?: boolean;
  /** The viewer writes it into links unasked, so a link's value does not count as the user's choice. */
  automatic?: boolean;
  /** Its automatic value in a recording that is opened without a link. */
  initial?: T;
  /** What a link carries, where that is not simply the stored value. */
  inLink?(recording: Outline, values: SettingValues): T;
}

type Traits = Pick<Setting<unknown>, "perSensor" | "ofSequence" | "automatic">;

export function setting<T>(key: string, codec: Codec<T>, fallback: NoInfer<T>, traits: Traits = {}): Setting<T> {
  return { key, codec, fallback, ...traits };
}

/** A setting whose default depends on the recording: it is undefined until it is set. */
export function optional<T>(key: string, codec: Codec<T>, traits: Traits = {}): Setting<T | undefined> {
  return { key, codec, fallback: undefined, ...traits };
}

const MEASURED = "measured:";

/** Something that the viewer finds out about the open recording, and that no link carries. */
export function measurement<T>(key: string): Key<T | undefined> {
  return { key: MEASURED + key, fallback: undefined };
}

export function onlyMeasurements(values: SettingValues): SettingValues {
  return new Map([...values].filter(([full]) => full.startsWith(MEASURED)));
}

export function withoutMeasurements(values: SettingValues): SettingValues {
  return new Map([...values].filter(([full]) => !full.startsWith(MEASURED)));
}

/** Only the values that differ from their defaults, by full key. */
export type SettingValues = ReadonlyMap<string, unknown>;

export function fullKey({ key }: Key<unknown>, scope?: string): string {
  return scope === undefined ? key : `${key}@${scope}`;
}

export function splitKey(full: string): { key: string; scope?: string } {
  const at = full.indexOf("@");
  return at < 0 ? { key: full } : { key: full.slice(0, at), scope: full.slice(at + 1) };
}

export function valueIn<T>(values: SettingValues, of: Key<T>, scope?: string): T {
  return (values.get(fullKey(of, scope)) as T | undefined) ?? of.fallback;
}

export function withValue<T>(values: SettingValues, of: Key<T>, value: T, scope?: string): SettingValues {
  const isDefault =
    value === undefined ||
    (of.fallback !== undefined && of.codec !== undefined && of.codec.format(value) === of.codec.format(of.fallback));
  const key = fullKey(of, scope);
  if (isDefault ? !values.has(key) : values.get(key) === value) return values;
  const changed = new Map(values);
  if (isDefault) changed.delete(key);
  else changed.set(key, value);
  return changed;
}

/** Returns some settings to their defaults, for every sensor. */
export function without(values: SettingValues, dropped: readonly Key<unknown>[]): SettingValues {
  const keys = new Set(dropped.map(({ key }) => key));
  const kept = [...values].filter(([full]) => !keys.has(splitKey(full).key));
  return kept.length === values.size ? values : new Map(kept);
}

/** The values of some settings alone. */
export function only(values: SettingValues, kept: readonly Key<unknown>[]): SettingValues {
  const keys = new Set(kept.map(({ key }) => key));
  return new Map([...values].filter(([full]) => keys.has(splitKey(full).key)));
}

export interface SettingLayers {
  /** What the user has set, and nothing else. It outlasts a recording. */
  chosen: SettingValues;
  /** What the viewer has picked or measured for the open recording. It goes with that recording. */
  automatic: SettingValues;
}

/** One viewer's settings. A chosen value hides an automatic one. */
export class Settings {
  readonly store = createStore<SettingLayers & { values: SettingValues }>(() => ({
    chosen: new Map(),
    automatic: new Map(),
    values: new Map(),
  }));

  /** The values in effect. */
  get values(): SettingValues {
    return this.store.getState().values;
  }

  get layers(): SettingLayers {
    return this.store.getState();
  }

  get<T>(of: Key<T>, scope?: string): T {
    return valueIn(this.values, of, scope);
  }

  /** For what the user does. */
  set<T>(of: Key<T>, value: NoInfer<T>, scope?: string): void {
    this.change((chosen) => withValue(chosen, of, value, scope));
  }

  change(change: (chosen: SettingValues) => SettingValues): void {
    const { chosen, automatic } = this.layers;
    this.replace({ chosen: change(chosen), automatic });
  }

  /** For what the viewer finds out. The same value again changes nothing. */
  setAutomatic<T>(of: Key<T>, value: NoInfer<T>, scope?: string): void {
    const { chosen, automatic } = this.layers;
    if (JSON.stringify(valueIn(automatic, of, scope)) !== JSON.stringify(value))
      this.replace({ chosen, automatic: withValue(automatic, of, value, scope) });
  }

  /** Forgets both the chosen and the automatic values. */
  reset(dropped: readonly Key<unknown>[]): void {
    const { chosen, automatic } = this.layers;
    this.replace({ chosen: without(chosen, dropped), automatic: without(automatic, dropped) });
  }

  replace({ chosen, automatic }: SettingLayers): void {
    if (chosen !== this.layers.chosen || automatic !== this.layers.automatic)
      this.store.setState({ chosen, automatic, values: new Map([...automatic, ...chosen]) });
  }
}
