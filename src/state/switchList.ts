import type { Outline } from "../recording/model";
import { type Codec, listOf } from "./codecs";
import { type Key, type Setting, type Settings, type SettingValues, valueIn } from "./settings";

/** "auto" asks for the usual items, where a link without the list has none. */
type Given<T> = T[] | "auto";

interface Rules<T> {
  /** The items that a recording has data for, in their order. */
  offered(recording: Outline): T[];
  /** Those that are on until the user says otherwise. */
  usual(recording: Outline): T[];
  /** In a link that leaves the list out, none is on. Otherwise the usual ones are. */
  offInLinks?: boolean;
  /** The offered item that a link's item stands for. */
  standIn?(recording: Outline, item: T): T;
}

/**
 * Items that are switched one by one, and that a link carries as one list. Only the switches that the user has moved
 * count as choices, so the others start as usual in the next recording.
 */
export class SwitchList<T extends string> implements Setting<Given<T> | undefined> {
  readonly fallback = undefined;
  readonly automatic = true;
  readonly initial: Given<T> | undefined;
  readonly codec: Codec<Given<T>>;
  /** Scoped by item. */
  private readonly moved: Key<boolean | undefined>;

  constructor(
    readonly key: string,
    item: Codec<T>,
    private readonly rules: Rules<T>,
  ) {
    const list = listOf(item);
    this.codec = {
      parse: (written) => (written === "auto" && rules.offInLinks ? written : list.parse(written)),
      format: (given) => (given === "auto" ? given : list.format(given)),
    };
    this.initial = rules.offInLinks ? "auto" : undefined;
    this.moved = { key: `${key}#switch`, fallback: undefined };
  }

  inLink(recording: Outline, values: SettingValues): T[] | undefined {
    const on = this.itemsOn(recording, values);
    const implied = this.rules.offInLinks ? [] : this.rules.usual(recording);
    return on.length === implied.length && on.every((item) => implied.includes(item)) ? undefined : on;
  }

  itemsOn(recording: Outline, values: SettingValues): T[] {
    const starting = this.starting(recording, values);
    const anyMoved = [...values.keys()].some((full) => full.startsWith(this.moved.key));
    // Finding what is offered may be slow, and most recordings have no signal on.
    if (starting.length === 0 && !anyMoved) return [];
    return this.rules.offered(recording).filter((item) => valueIn(values, this.moved, item) ?? starting.includes(item));
  }

  isOn(recording: Outline, values: SettingValues, item: T): boolean {
    const on = valueIn(values, this.moved, item) ?? this.starting(recording, values).includes(item);
    return on && this.rules.offered(recording).includes(item);
  }

  /** A switch that is back where it started is no choice. */
  turn(settings: Settings, recording: Outline, item: T, on: boolean): void {
    const asItStarted = on === this.starting(recording, settings.values).includes(item);
    settings.set(this.moved, asItStarted ? undefined : on, item);
  }

  private starting(recording: Outline, values: SettingValues): T[] {
    const { offInLinks, usual, standIn } = this.rules;
    const given = valueIn<Given<T> | undefined>(values, this) ?? (offInLinks ? [] : "auto");
    return given === "auto" ? usual(recording) : given.map((item) => standIn?.(recording, item) ?? item);
  }
}
