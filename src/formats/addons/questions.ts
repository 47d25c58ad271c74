import type { OpenContext } from "../format";

export interface Question {
  key: string;
  label: string;
  /** The guess. Empty where the files do not settle it. */
  value: string;
  options: string[];
  /** Why that is the guess, or why there is none. */
  reason: string;
  /** Ends "Say ...", for a question that may stay open. */
  question?: string;
}

/** The choices and the remarks that one file gives rise to. */
export class Questions {
  /** Why the file, or a part of it, is not in use yet. */
  readonly open: string[] = [];

  constructor(
    private readonly name: string,
    private readonly context: OpenContext,
  ) {}

  answer(key: string): string | undefined {
    return this.context.answer(key);
  }

  /** The answer, else the guess. Without either it is empty, and a problem asks for one. */
  ask({ key, label, value, options, reason, question }: Question): string {
    const hint = value === "" ? `${reason} Choose one.` : reason;
    const chosen = this.context.choose({ key, label, value, options, hint });
    const cause = `${reason[0].toLowerCase()}${reason.slice(1)}`;
    if (chosen === "") this.wait(`${cause} Say ${question}: set ${key} to ${options.join(" or ")}`);
    return chosen;
  }

  wait(cause: string): void {
    this.open.push(this.remark(cause));
  }

  remark(cause: string): string {
    const message = `${this.name}: ${cause}.`;
    this.context.problem(message);
    return message;
  }
}
