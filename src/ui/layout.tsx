import { Check, Copy, X } from "lucide-react";
import { Fragment, type ReactElement, type ReactNode, useEffect, useRef, useState } from "react";
import { Button, type Labelled } from "./controls";
import { useViewer } from "./useViewer";

export function Section({ title, children }: { title?: string; children: ReactNode }): ReactElement {
  return (
    <section className="section" aria-label={title}>
      {title && <h3 title={title}>{title}</h3>}
      {children}
    </section>
  );
}

/** Its content exists only while it is open, which keeps long panels quick. */
export function Fold({
  label,
  hint,
  badge,
  startOpen = false,
  children,
}: Labelled & { badge?: string; startOpen?: boolean; children: ReactNode }): ReactElement {
  const [open, setOpen] = useState(startOpen);
  return (
    <details className="fold" open={open} onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary title={hint}>
        {label}
        {badge && <span className="badge">{badge}</span>}
      </summary>
      {open && children}
    </details>
  );
}

export function Note({ children }: { children: ReactNode }): ReactElement {
  return <p className="note">{children}</p>;
}

export function Facts({ facts }: { facts: readonly (readonly [string, string])[] }): ReactElement {
  return (
    <dl className="facts">
      {facts.map(([name, value]) => (
        <Fragment key={`${name} ${value}`}>
          <dt>{name}</dt>
          <dd>{value}</dd>
        </Fragment>
      ))}
    </dl>
  );
}

export function ProgressBar({ label, done }: { label: string; done?: number }): ReactElement {
  return <progress aria-label={label} value={done} />;
}

/** The clipboard API exists only on secure origins, and a cluster's own address is not one. */
async function copy(text: string, near: HTMLElement): Promise<boolean> {
  try {
    await navigator.clipboard.writeText(text);
    return true;
  } catch {
    const field = near.appendChild(Object.assign(document.createElement("textarea"), { value: text }));
    field.select();
    const copied = document.execCommand("copy");
    field.remove();
    return copied;
  }
}

export function CopyButton({ label, hint, text, tone }: Labelled & { text: string; tone?: "primary" }): ReactElement {
  const holder = useRef<HTMLSpanElement>(null);
  const [copied, setCopied] = useState<string>();
  const onClick = async (): Promise<void> =>
    setCopied(holder.current && (await copy(text, holder.current)) ? text : undefined);
  return (
    <span ref={holder}>
      <Button
        label={copied === text ? "Copied" : label}
        icon={copied === text ? Check : Copy}
        {...{ hint, onClick, tone }}
      />
    </span>
  );
}

export function Dialog({
  title,
  onClose,
  outlastsDrops,
  children,
}: {
  title: string;
  /** Others close when files are dropped, since they would cover what opens. */
  outlastsDrops?: boolean;
  onClose(): void;
  children: ReactNode;
}): ReactElement {
  const element = useRef<HTMLDialogElement>(null);
  useEffect(() => element.current?.showModal(), []);
  const { input } = useViewer();
  useEffect(() => {
    if (outlastsDrops) return;
    const closeOnFiles = ({ dataTransfer }: DragEvent): void => {
      if (dataTransfer?.types.includes("Files")) element.current?.close();
    };
    input.addEventListener("drop", closeOnFiles, true);
    return () => input.removeEventListener("drop", closeOnFiles, true);
  }, [input, outlastsDrops]);
  return (
    <dialog ref={element} className="dialog" aria-label={title} onClose={onClose}>
      <div className="dialog-body">{children}</div>
      {/* After the content, so that the first field gets the focus; the style puts it on top. */}
      <header>
        <h2>{title}</h2>
        <Button label="Close" hint="Close (Esc)" icon={X} compact onClick={() => element.current?.close()} />
      </header>
    </dialog>
  );
}
