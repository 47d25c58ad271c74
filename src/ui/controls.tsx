import type { LucideIcon } from "lucide-react";
import { type ReactElement, type ReactNode, useId } from "react";
import { NumberInput } from "./NumberInput";
import { type Bounds, writeTyped } from "./typedNumber";

/** Every control has a label, and a hint that is its tooltip. */
export interface Labelled {
  label: string;
  hint: string;
}

interface Bound<T> extends Labelled {
  value: T;
  onChange(value: T): void;
}

/** A longer label, such as one with a file's name, goes above its control. */
const LONGEST_BESIDE = 28;

export function Row({ label, hint, children }: Labelled & { children(id: string): ReactNode }): ReactElement {
  const id = useId();
  return (
    <div className={label.length > LONGEST_BESIDE ? "row stacked" : "row"} title={hint}>
      <label htmlFor={id}>{label}</label>
      <div className="row-control">{children(id)}</div>
    </div>
  );
}

export function Toggle({
  label,
  hint,
  value,
  onChange,
  children,
}: Bound<boolean> & { children?: ReactNode }): ReactElement {
  return (
    <label className="toggle" title={hint}>
      <input type="checkbox" checked={value} onChange={(event) => onChange(event.target.checked)} />
      {children}
      <span>{label}</span>
    </label>
  );
}

/** A value with its text, or a value that is its own text. */
export type Option<T extends string> = T | readonly [T, string];

export function Select<T extends string>({
  label,
  hint,
  value,
  onChange,
  options,
}: Bound<T> & { options: readonly Option<T>[] }): ReactElement {
  const pairs = options.map((option) => (typeof option === "string" ? [option, option] : option));
  return (
    <Row label={label} hint={hint}>
      {(id) => (
        <select id={id} value={value} onChange={(event) => onChange(event.target.value as T)}>
          {pairs.map(([option, text]) => (
            <option key={option} value={option}>
              {text}
            </option>
          ))}
        </select>
      )}
    </Row>
  );
}

interface SliderProps extends Bound<number>, Required<Bounds> {
  unit?: string;
  /** What may be typed, where that is more than the slider spans. */
  limits?: [number, number];
}

export function Slider({
  label,
  hint,
  value,
  onChange,
  min,
  max,
  step,
  unit,
  limits = [min, max],
}: SliderProps): ReactElement {
  return (
    <Row label={label} hint={hint}>
      {(id) => (
        <>
          <input
            id={id}
            type="range"
            {...{ min, max, step, value }}
            onChange={(event) => onChange(event.target.valueAsNumber)}
          />
          <NumberInput label={`${label}, as a number`} {...{ value, onChange, step }} min={limits[0]} max={limits[1]} />
          {unit && <span className="unit">{unit}</span>}
        </>
      )}
    </Row>
  );
}

/** Two numbers, the first below the second unless `mayMeet`. */
export function Interval({
  label,
  hint,
  value: [low, high],
  onChange,
  unit,
  mayMeet,
  ...bounds
}: Bound<[number, number]> & Bounds & { unit?: string; mayMeet?: boolean }): ReactElement {
  const inOrder = (from: number, to: number): boolean => from < to || (mayMeet === true && from === to);
  const [below, above] = mayMeet ? ["at most", "at least"] : ["below", "above"];
  return (
    <Row label={label} hint={hint}>
      {(id) => (
        <>
          <NumberInput
            id={id}
            label={label}
            value={low}
            onChange={(from) => onChange([from, high])}
            demand={(from) => (inOrder(from, high) ? undefined : `${below} the upper end, ${writeTyped(high)}`)}
            {...bounds}
          />
          <span className="unit">to</span>
          <NumberInput
            label={`${label}, upper end`}
            value={high}
            onChange={(to) => onChange([low, to])}
            demand={(to) => (inOrder(low, to) ? undefined : `${above} the lower end, ${writeTyped(low)}`)}
            {...bounds}
          />
          {unit && <span className="unit">{unit}</span>}
        </>
      )}
    </Row>
  );
}

interface ButtonProps extends Labelled {
  onClick(): void;
  icon?: LucideIcon;
  /** Shows the icon alone; the label is then its accessible name. */
  compact?: boolean;
  pressed?: boolean;
  disabled?: boolean;
  tone?: "primary" | "warning";
}

export function Button({
  label,
  hint,
  onClick,
  icon: Icon,
  compact,
  pressed,
  disabled,
  tone,
}: ButtonProps): ReactElement {
  return (
    <button
      type="button"
      className={`button ${tone ?? ""} ${compact ? "compact" : ""}`}
      title={hint}
      aria-label={compact ? label : undefined}
      aria-pressed={pressed}
      disabled={disabled}
      onClick={() => onClick()}
    >
      {Icon && <Icon size={15} aria-hidden />}
      {!compact && label}
    </button>
  );
}
