import type { Failure } from "./outcome";

/** The failures of jobs, by their keys. Faults of the recording stay; any other goes when its job is not wanted. */
export class FailureList {
  private readonly byKey = new Map<string, Failure[]>();
  /** The keys with a failure that is not the recording's. */
  private readonly temporary = new Set<string>();

  messages(): Set<string> {
    return new Set([...this.byKey.values()].flat().map(({ message }) => message));
  }

  set(key: string, failures: Failure[] = []): void {
    this.byKey.delete(key);
    this.temporary.delete(key);
    if (failures.length > 0) this.byKey.set(key, failures);
    if (failures.some(({ cause }) => cause !== "recording")) this.temporary.add(key);
  }

  /** Returns the keys that have lost a failure. */
  forgetUnwanted(wanted: { has(key: string): boolean }): string[] {
    const keys = [...this.temporary].filter((key) => !wanted.has(key));
    for (const key of keys)
      this.set(
        key,
        this.byKey.get(key)?.filter(({ cause }) => cause === "recording"),
      );
    return keys;
  }

  clear(): void {
    this.byKey.clear();
    this.temporary.clear();
  }
}
