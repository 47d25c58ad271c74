import { create } from "zustand";
import type { Codec } from "./codecs";

/** One thing that the user can set. Its key is also its key in links, so it never changes. */
export interface Setting<T> {
  key: string;
  fallback: T;
  codec: Codec<T>;
  /** It has a value for each sensor, written `key@sensor`. */
  perSensor?: boolean;
  /** It names or measures something in one sequence, and is dropped when another opens. */
  ofSequence?: boolean;
}

type Traits = Pick<Setting<unknown>, "perSensor" | "ofSequence">;

export function setting<T>(key: string, codec: Codec<T>, fallback: NoInfer<T>, traits: Traits = {}): Setting<T> {
  return { key, codec, fallback, ...traits };
}

/** A setting whose default depends on the recording: it is undefined until it is set. */
export function optional<T>(key: string, codec: Codec<T>, traits: Traits = {}): Setting<T | undefined> {
  return { key, codec, fallback: undefined, ...traits };
}

/** Only the values that differ from their defaults, by full key. */
export type SettingValues = ReadonlyMap<string, unknown>;

export const useSettings = create<{ values: SettingValues }>(() => ({ values: new Map() }));

export function fullKey({ key }: Setting<unknown>, scope?: string): string {
  return scope === undefined ? key : `${key}@${scope}`;
}

export function splitKey(full: string): { key: string; scope?: string } {
  const at = full.indexOf("@");
  return at < 0 ? { key: full } : { key: full.slice(0, at), scope: full.slice(at + 1) };
}

export function valueIn<T>(values: SettingValues, of: Setting<T>, scope?: string): T {
  return (values.get(fullKey(of, scope)) as T | undefined) ?? of.fallback;
}

export function getSetting<T>(of: Setting<T>, scope?: string): T {
  return valueIn(useSettings.getState().values, of, scope);
}

export function withValue<T>(values: SettingValues, of: Setting<T>, value: T, scope?: string): SettingValues {
  const isDefault =
    value === undefined || (of.fallback !== undefined && of.codec.format(value) === of.codec.format(of.fallback));
  const key = fullKey(of, scope);
  if (isDefault ? !values.has(key) : values.get(key) === value) return values;
  const changed = new Map(values);
  if (isDefault) changed.delete(key);
  else changed.set(key, value);
  return changed;
}

/** Returns some settings to their defaults, for every sensor. */
export function without(values: SettingValues, dropped: readonly Setting<unknown>[]): SettingValues {
  const keys = new Set(dropped.map(({ key }) => key));
  const kept = [...values].filter(([full]) => !keys.has(splitKey(full).key));
  return kept.length === values.size ? values : new Map(kept);
}

export function changeSettings(change: (values: SettingValues) => SettingValues): void {
  const before = useSettings.getState().values;
  const values = change(before);
  if (values !== before) useSettings.setState({ values });
}

export function setSetting<T>(of: Setting<T>, value: NoInfer<T>, scope?: string): void {
  changeSettings((values) => withValue(values, of, value, scope));
}

export function useSetting<T>(of: Setting<T>, scope?: string): [T, (value: T) => void] {
  return [useSettings(({ values }) => valueIn(values, of, scope)), (value) => setSetting(of, value, scope)];
}
