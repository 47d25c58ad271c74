import { Moment } from "../state/moment";

/** Settings that note which of them are read. */
class NotingValues extends Map<string, unknown> {
  readonly read = new Set<string>();

  override get(key: string): unknown {
    this.read.add(key);
    return super.get(key);
  }
}

/** Tells whether a step that read some settings would give the same result at another moment. */
export class Reads {
  private last: Moment | undefined;
  private values = new NotingValues();

  /** A copy of the moment for the step to read from. */
  watch(moment: Moment): Moment {
    this.last = moment;
    this.values = new NotingValues(moment.values);
    return new Moment(moment.opened, this.values, moment.thinning);
  }

  differAt({ recording, values }: Moment): boolean {
    const { last } = this;
    return (
      last?.recording !== recording || [...this.values.read].some((key) => last.values.get(key) !== values.get(key))
    );
  }
}

export function sameItems(a: readonly unknown[], b: readonly unknown[]): boolean {
  return a.length === b.length && a.every((item, at) => item === b[at]);
}
