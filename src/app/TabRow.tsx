import { ChevronDown } from "lucide-react";
import type { KeyboardEvent, ReactElement } from "react";
import type { Badge, Tab } from "../features/feature";
import { Dropdown } from "../ui/Dropdown";
import { Guard } from "../ui/Guard";

/** This many fit beside the button for the others in the narrowest panel. */
const IN_ROW = 4;

interface Props {
  tabs: Tab[];
  /** None while the sheet is lowered. */
  active: Tab | undefined;
  contentId: string;
  onChoose(tab: Tab): void;
}

function TabList({ tabs, active, contentId, onChoose, inMenu }: Props & { inMenu?: boolean }): ReactElement {
  const step = (event: KeyboardEvent<HTMLElement>): void => {
    const { key, currentTarget: list } = event;
    const [back, on] = inMenu ? ["ArrowUp", "ArrowDown"] : ["ArrowLeft", "ArrowRight"];
    // After a click the arrows stay with the timeline; they walk the tabs for those who came by keyboard.
    if ((key !== back && key !== on) || !list.dataset.byKeyboard) return;
    event.preventDefault();
    const from = [...list.children].indexOf(event.target as Element);
    const next = (from + (key === on ? 1 : -1) + tabs.length) % tabs.length;
    onChoose(tabs[next]);
    (list.children[next] as HTMLElement).focus();
  };
  const entry = tabs.find((tab) => tab === active) ?? tabs[0];
  return (
    <div
      role="tablist"
      aria-label={inMenu ? "More settings" : "Settings"}
      aria-orientation={inMenu ? "vertical" : undefined}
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
          className={inMenu ? undefined : "tab"}
          aria-selected={tab === active}
          aria-controls={contentId}
          tabIndex={tab === entry ? 0 : -1}
          onClick={() => onChoose(tab)}
        >
          <span>{tab.title}</span>
        </button>
      ))}
    </div>
  );
}

function TabBadge(props: { title: string; useBadge(): Badge | undefined; onClick(): void }): ReactElement | null {
  const { title, useBadge, onClick } = props;
  const badge = useBadge();
  if (!badge) return null;
  const label = `${title}: ${badge.label}`;
  return (
    <button type="button" className={`tab-badge ${badge.tone}`} title={label} aria-label={label} onClick={onClick}>
      <badge.icon size={11} aria-hidden />
      {badge.count > 99 ? "99+" : badge.count}
    </button>
  );
}

/** One row, however many tabs there are: the first few, a list of the others, and every tab's badge. */
export function TabRow(props: Props): ReactElement {
  const { tabs, active, onChoose } = props;
  const inRow = tabs.length > IN_ROW + 1 ? tabs.slice(0, IN_ROW) : tabs;
  const others = tabs.slice(inRow.length);
  const activeOther = others.find((tab) => tab === active);
  return (
    <>
      <TabList {...props} tabs={inRow} />
      {others.length > 0 && (
        <Dropdown
          label="More tabs"
          hint={others.map(({ title }) => title).join(", ")}
          className={`tab ${activeOther ? "selected" : ""}`}
          face={
            <>
              <span>{activeOther?.title ?? "More"}</span>
              <ChevronDown size={12} aria-hidden />
            </>
          }
        >
          <TabList {...props} tabs={others} inMenu />
        </Dropdown>
      )}
      {tabs.map(
        (tab) =>
          tab.useBadge && (
            <Guard key={tab.title} name={tab.title} resetBy={tabs} fallback={() => null}>
              <TabBadge title={tab.title} useBadge={tab.useBadge} onClick={() => onChoose(tab)} />
            </Guard>
          ),
      )}
    </>
  );
}
