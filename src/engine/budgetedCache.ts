import { bytesOf, release } from "./weight";

/** Keeps the most recently used values that fit in a number of bytes. */
export class BudgetedCache<T> {
  bytes = 0;
  private readonly entries = new Map<string, { value: T; bytes: number }>();

  constructor(
    private readonly budgetBytes: number,
    private readonly onDrop: (value: T, key: string) => void = release,
  ) {}

  /** Looks without counting it as a use. */
  peek(key: string): T | undefined {
    return this.entries.get(key)?.value;
  }

  get(key: string): T | undefined {
    const entry = this.entries.get(key);
    if (!entry) return undefined;
    this.entries.delete(key);
    this.entries.set(key, entry);
    return entry.value;
  }

  /** The new value and those that `isNeeded` names stay, even where that passes the budget. */
  set(key: string, value: T, isNeeded: (key: string) => boolean = () => false): void {
    this.delete(key);
    const bytes = bytesOf(value);
    this.entries.set(key, { value, bytes });
    this.bytes += bytes;
    for (const oldest of this.entries.keys()) {
      if (this.bytes <= this.budgetBytes) break;
      if (oldest !== key && !isNeeded(oldest)) this.delete(oldest);
    }
  }

  delete(key: string): void {
    const entry = this.entries.get(key);
    if (!entry) return;
    this.entries.delete(key);
    this.bytes -= entry.bytes;
    this.onDrop(entry.value, key);
  }

  keys(): string[] {
    return [...this.entries.keys()];
  }

  clear(): void {
    for (const key of this.keys()) this.delete(key);
  }
}
