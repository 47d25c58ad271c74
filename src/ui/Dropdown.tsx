import { type ReactElement, type ReactNode, useEffect, useRef, useState } from "react";
import type { Labelled } from "./controls";

interface Props extends Labelled {
  /** What the button shows. Its accessible name is the label. */
  face: ReactNode;
  className: string;
  children: ReactNode;
}

/** A button with a list of others under it, which closes on a choice, on Esc, and when the user turns elsewhere. */
export function Dropdown({ label, hint, face, className, children }: Props): ReactElement {
  const holder = useRef<HTMLDivElement>(null);
  const button = useRef<HTMLButtonElement>(null);
  const [open, setOpen] = useState(false);
  useEffect(() => {
    if (!open) return;
    const listening = new AbortController();
    const closeFromOutside = (event: Event): void => {
      if (holder.current && !event.composedPath().includes(holder.current)) setOpen(false);
    };
    const closeOnEscape = (event: KeyboardEvent): void => {
      if (event.key !== "Escape") return;
      event.preventDefault();
      button.current?.focus();
      setOpen(false);
    };
    const early = { capture: true, signal: listening.signal };
    addEventListener("pointerdown", closeFromOutside, early);
    addEventListener("focusin", closeFromOutside, early);
    addEventListener("keydown", closeOnEscape, early);
    return () => listening.abort();
  }, [open]);
  return (
    <div ref={holder} className="dropdown">
      <button
        ref={button}
        type="button"
        className={className}
        title={hint}
        aria-label={label}
        aria-expanded={open}
        onClick={() => setOpen(!open)}
      >
        {face}
      </button>
      {open && (
        <div
          className="dropdown-list"
          onClickCapture={() => {
            button.current?.focus();
            // The chosen button must still be there when its own handler runs.
            setTimeout(() => setOpen(false));
          }}
        >
          {children}
        </div>
      )}
    </div>
  );
}
