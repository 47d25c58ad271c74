import { type KeyboardEvent, type ReactElement, useEffect, useRef, useState } from "react";
import { leaveField } from "./leaveField";
import { type Bounds, breachOf, parseTyped, writeTyped } from "./typedNumber";

const REFUSAL_MS = 5000;

interface Props extends Bounds {
  label: string;
  value: number;
  onChange(value: number): void;
  id?: string;
  /** What a number within the bounds must also be, where it is not: "above 5". */
  demand?(value: number): string | undefined;
}

/**
 * What is typed key by key is applied on Enter or on leaving, since "4" may be on its way to a "45" that is refused.
 * What arrives whole, as by pasting, is applied at once. Once left, the box shows the value in effect.
 */
export function NumberInput({ label, value, onChange, id, demand, ...bounds }: Props): ReactElement {
  const { min, max, step = 1 } = bounds;
  const [draft, setDraft] = useState<string>();
  const [refusal, setRefusal] = useState<string>();
  const editing = useRef({ byKeys: false, pending: false });
  useEffect(() => {
    const timer = refusal ? setTimeout(() => setRefusal(undefined), REFUSAL_MS) : undefined;
    return () => clearTimeout(timer);
  }, [refusal]);

  const breach = (typed: number | undefined): string | undefined =>
    breachOf(typed, bounds) ?? (typed === undefined ? undefined : demand?.(typed));
  const apply = (typed: number | undefined): boolean => {
    if (typed === undefined || breach(typed)) return false;
    onChange(typed);
    return true;
  };
  const discard = (): void => {
    editing.current = { byKeys: false, pending: false };
    setDraft(undefined);
  };
  const edit = (text: string): void => {
    setRefusal(undefined);
    editing.current.pending = editing.current.byKeys || !apply(parseTyped(text));
    setDraft(editing.current.pending ? text : undefined);
  };
  const commit = (text: string): void => {
    const typed = parseTyped(text);
    if (editing.current.pending && text.trim() !== "" && !apply(typed))
      setRefusal(`${text.trim().slice(0, 20)} was not applied. It must be ${breach(typed)}.`);
    discard();
  };
  const onKeyDown = (event: KeyboardEvent<HTMLInputElement>): void => {
    const { key, currentTarget: field } = event;
    if (key === "ArrowUp" || key === "ArrowDown") {
      event.preventDefault();
      const next = Number(((parseTyped(field.value) ?? value) + (key === "ArrowUp" ? step : -step)).toPrecision(12));
      apply(Math.max(min ?? next, Math.min(max ?? next, next)));
      discard();
    } else if (key === "Enter") {
      leaveField(field);
    } else if (key === "Escape") {
      // With nothing to take back, Esc closes a dialog as usual.
      if (editing.current.pending) event.preventDefault();
      discard();
      leaveField(field);
    } else if (!event.ctrlKey && !event.metaKey) {
      editing.current.byKeys = true;
    }
  };
  return (
    <span className="number">
      <input
        id={id}
        type="text"
        role="spinbutton"
        // A phone's decimal pad has no minus.
        inputMode={min !== undefined && min >= 0 ? "decimal" : "text"}
        autoComplete="off"
        spellCheck={false}
        aria-label={id ? undefined : label}
        aria-valuenow={value}
        aria-valuemin={min}
        aria-valuemax={max}
        aria-invalid={draft !== undefined && breach(parseTyped(draft)) !== undefined}
        className={draft === undefined ? undefined : "draft"}
        value={draft ?? writeTyped(value)}
        onChange={(event) => edit(event.target.value)}
        onBlur={(event) => commit(event.target.value)}
        onKeyDown={onKeyDown}
      />
      {refusal && (
        <span className="refusal" role="alert">
          {refusal}
        </span>
      )}
    </span>
  );
}
