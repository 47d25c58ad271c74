import { X } from "lucide-react";
import { type ReactElement, useDeferredValue, useId, useMemo } from "react";
import { useStore } from "zustand";
import { FEATURES } from "../features";
import type { Tab } from "../features/feature";
import type { Outline } from "../recording/model";
import { Button } from "../ui/controls";
import { Guard } from "../ui/Guard";
import { ShownTab } from "../ui/shownTab";
import { useNarrow } from "../ui/useNarrow";
import { useRecording, useViewer } from "../ui/useViewer";
import { TabRow } from "./TabRow";

/** A tab that cannot tell is offered, and its panel then says what is wrong. */
function isOffered(tab: Tab, recording: Outline): boolean {
  try {
    return tab.isOffered(recording);
  } catch {
    return true;
  }
}

export function SidePanel(): ReactElement {
  const recording = useRecording();
  const tabs = useMemo(
    () => FEATURES.flatMap((feature) => feature.tabs ?? []).filter((tab) => isOffered(tab, recording)),
    [recording],
  );
  const contentId = useId();
  const shownTab = useViewer().part(ShownTab);
  const { title, raised } = useStore(shownTab.store);
  const isSheet = useNarrow();
  // The controls come a moment after the rest of the workspace, which is enough for one task.
  const filled = useDeferredValue(true, false);
  const active = isSheet && !raised ? undefined : (tabs.find((tab) => tab.title === title) ?? tabs[0]);
  return (
    <aside className={`panel ${active ? "raised" : ""} ${active?.isWide ? "wide" : ""}`} aria-label="Settings">
      <div className="tabs">
        <TabRow {...{ tabs, active, contentId }} onChoose={(tab) => shownTab.show(tab.title)} />
        {isSheet && active && (
          <Button label="Close the panel" hint="Close the panel" icon={X} compact onClick={() => shownTab.lower()} />
        )}
      </div>
      {active && (
        <div key={active.title} id={contentId} className="panel-content" role="tabpanel" aria-label={active.title}>
          <Guard name={`The ${active.title} tab`} resetBy={recording}>
            {filled && <active.Panel />}
          </Guard>
        </div>
      )}
    </aside>
  );
}
