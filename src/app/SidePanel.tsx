import { type KeyboardEvent, type ReactElement, useDeferredValue, useId, useMemo, useState } from "react";
import { FEATURES } from "../features";
import { useRecording } from "../ui/useViewer";

export function SidePanel(): ReactElement {
  const recording = useRecording();
  const tabs = useMemo(
    () => FEATURES.flatMap((feature) => feature.tabs ?? []).filter((tab) => tab.isOffered(recording)),
    [recording],
  );
  const contentId = useId();
  const [title, setTitle] = useState<string>();
  // The controls come a moment after the rest of the workspace, which is enough for one task.
  const filled = useDeferredValue(true, false);
  const active = tabs.find((tab) => tab.title === title) ?? tabs[0];
  const step = (event: KeyboardEvent<HTMLElement>): void => {
    const by = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    // After a click the arrows stay with the timeline; they walk the tabs for those who came by keyboard.
    if (!by || !event.currentTarget.dataset.byKeyboard) return;
    event.preventDefault();
    const next = (tabs.indexOf(active) + by + tabs.length) % tabs.length;
    setTitle(tabs[next].title);
    (event.currentTarget.children[next] as HTMLElement).focus();
  };
  return (
    <aside className="panel" aria-label="Settings">
      <div
        className="tabs"
        role="tablist"
        aria-label="Settings"
        onKeyDown={step}
        onFocus={({ currentTarget, target }) => {
          currentTarget.dataset.byKeyboard = target.matches(":focus-visible") ? "yes" : "";
        }}
      >
        {tabs.map((tab) => (
          <button
            key={tab.title}
            type="button"
            role="tab"
            aria-selected={tab === active}
            aria-controls={contentId}
            tabIndex={tab === active ? 0 : -1}
            onClick={() => setTitle(tab.title)}
          >
            {tab.title}
          </button>
        ))}
      </div>
      <div key={active.title} id={contentId} className="panel-content" role="tabpanel" aria-label={active.title}>
        {filled && <active.Panel />}
      </div>
    </aside>
  );
}
