import { memo, type ReactElement, useRef } from "react";
import type { MarkRow, TimelineMark, Tone } from "../../features/feature";
import { useViewer } from "../../ui/useViewer";
import { percent, shareOf, type TimeSpan } from "./timeSpan";

const MARK_PIXELS = 14;
const MOST_NAMED = 5;
const WORST_FIRST: Tone[] = ["error", "warning", "info"];

/** Marks that would cover each other become one, so there are never more buttons than fit. */
function grouped(marks: readonly TimelineMark[], span: TimeSpan, width: number): TimelineMark[][] {
  const reachUs = ((span.endUs - span.startUs) * MARK_PIXELS) / width;
  const groups: TimelineMark[][] = [];
  const inView = marks.filter(({ timeUs }) => timeUs >= span.startUs && timeUs <= span.endUs);
  for (const mark of inView.sort((a, b) => a.timeUs - b.timeUs)) {
    const last = groups.at(-1);
    if (last && mark.timeUs - last[0].timeUs < reachUs) last.push(mark);
    else groups.push([mark]);
  }
  return groups;
}

/** Each click goes to the next of its marks. */
function MarkButton({ marks, span }: { marks: TimelineMark[]; span: TimeSpan }): ReactElement {
  const { transport } = useViewer();
  const clicks = useRef(0);
  const names = marks.slice(0, MOST_NAMED).map(({ label }) => label);
  if (marks.length > MOST_NAMED) names.push(`and ${marks.length - MOST_NAMED} more`);
  const onClick = (): void => {
    const { activate, timeUs } = marks[clicks.current++ % marks.length];
    transport.setPlaying(false);
    if (activate) activate();
    else transport.seekTime(timeUs);
  };
  return (
    <button
      type="button"
      className={`mark ${WORST_FIRST.find((tone) => marks.some((mark) => mark.tone === tone))}`}
      style={{ left: percent(shareOf(span, marks[0].timeUs)) }}
      title={names.join("\n")}
      aria-label={names.join(" ")}
      onClick={onClick}
    >
      {marks.length > 9 ? "+" : marks.length > 1 && marks.length}
    </button>
  );
}

export const MarkLane = memo(({ title, useMarks, span, width }: MarkRow & { span: TimeSpan; width: number }) => {
  const marks = useMarks();
  if (marks.length === 0) return null;
  return (
    <>
      <div className="lane-name marks-name">{title}</div>
      <fieldset className="marks zoomable" aria-label={`${title} on the timeline`}>
        {grouped(marks, span, width).map((group) => (
          <MarkButton key={group[0].timeUs} marks={group} span={span} />
        ))}
      </fieldset>
    </>
  );
});
