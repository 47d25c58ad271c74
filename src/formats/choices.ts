import type { Choice } from "../recording/model";

/** The user's answers to a recording's choices, by key. */
export type OpenOptions = Readonly<Record<string, string | undefined>>;

/** A choice among options. Its `value` is the default. */
export interface Offer extends Required<Choice> {
  /** Its options name parts of the recording, such as sets of poses, and not ways to read it. */
  namesPart?: boolean;
}

/** A choice whose value is typed. Its `value` is the default. */
export interface TypedOffer<T> extends Omit<Choice, "value" | "options"> {
  value: T;
  /** What a usable answer is, such as "a positive number". */
  form: string;
  /** Undefined where the answer is not of that form. */
  parse(answer: string): T | undefined;
  write(value: T): string;
}

/** An answer that names a part which the recording lacks. It ends the opening, and is no damage. */
export class UnknownPartError extends Error {}

/**
 * Settles the choices of one opening. No other part stands in for one that was asked for by name: that is an error.
 * An unusable correction of a guess leaves the guess in effect, and a problem that says so.
 */
export class Chooser {
  private readonly asked = new Map<string, Choice | undefined>();

  constructor(
    private readonly answers: OpenOptions,
    private readonly problem: (message: string) => void,
  ) {}

  /** What the user can change, with the values in effect. */
  get offered(): Choice[] {
    return [...this.asked.values()].filter((choice) => choice !== undefined);
  }

  /** The keys of the answers that no choice took. */
  get unused(): string[] {
    return Object.keys(this.answers).filter((key) => this.answer(key) !== undefined && !this.asked.has(key));
  }

  answer(key: string): string | undefined {
    return Object.hasOwn(this.answers, key) ? this.answers[key] : undefined;
  }

  choose({ namesPart, ...choice }: Offer): string {
    const { key, options } = choice;
    const answer = this.answer(key);
    const chosen =
      options.find((option) => option === answer) ??
      options.find((option) => option.toLowerCase() === answer?.toLowerCase());
    if (chosen === undefined && answer !== undefined && namesPart) {
      const known =
        options.length > 0 ? `There ${options.length > 1 ? "are" : "is"}: ${options.join(", ")}` : "It has none";
      throw new UnknownPartError(`This sequence has no ${key} "${answer}". ${known}.`);
    }
    if (chosen === undefined && answer) this.reject(key, `one of ${options.join(", ")}`, choice.value);
    const value = chosen ?? choice.value;
    // A guess is shown even where it has no rival, and a part only where there is another.
    this.asked.set(key, namesPart && options.length < 2 ? undefined : { ...choice, value });
    return value;
  }

  chooseTyped<T>({ form, parse, write, ...choice }: TypedOffer<T>): T {
    const answer = this.answer(choice.key)?.trim();
    const chosen = answer ? parse(answer) : undefined;
    if (chosen === undefined && answer) this.reject(choice.key, form, write(choice.value));
    const value = chosen ?? choice.value;
    this.asked.set(choice.key, { ...choice, value: write(value) });
    return value;
  }

  private reject(key: string, form: string, used: string): void {
    this.problem(`${key} should be ${form}, but is "${this.answer(key)}"; ${used} is used.`);
  }
}
