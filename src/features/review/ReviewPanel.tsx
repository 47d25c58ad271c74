import "./review.css";
import { type ReactElement, useMemo, useSyncExternalStore } from "react";
import { rankingsOf } from "../../analysis/compare/figures";
import { type Matching, remarksOn } from "../../analysis/compare/matching";
import { cssColour } from "../../frames/colours";
import { ROW } from "../../recording/cuboids";
import type { Outline } from "../../recording/model";
import { withValue } from "../../state/settings";
import { Select, Slider } from "../../ui/controls";
import { Note, Section } from "../../ui/layout";
import { useMoment, useRecording, useSetting, useViewer } from "../../ui/useViewer";
import { CUBOIDS, cuboidFilter, isReviewing } from "../cuboids/settings";
import { ChoiceControl } from "../sequence/ChoiceControl";
import { AddDetections } from "./AddDetections";
import { Figures } from "./Figures";
import { Mistakes } from "./Mistakes";
import { useMatching } from "./marks";
import { ClassRules, MatchRules } from "./Rules";
import { REVIEW } from "./settings";
import { VERDICTS, type Verdict, verdictsAt } from "./verdicts";

/** From 0 to 1, or wider where the scores are. Undefined for a source without any. */
function scoreSpan(
  { cuboids: { tracks, numbers } }: Outline,
  source: string | undefined,
): [number, number] | undefined {
  let [low, high] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
  for (const { first, count } of tracks.filter((track) => track.source === source)) {
    for (let row = first; row < first + count; row++) {
      const score = numbers[row * ROW + 15];
      if (score < low) low = score;
      if (score > high) high = score;
    }
  }
  return low <= high ? [Math.min(0, Math.floor(low)), Math.max(1, Math.ceil(high))] : undefined;
}

function Sources(): ReactElement {
  const { settings } = useViewer();
  const moment = useMoment();
  const { opened } = moment;
  const { sources } = opened.cuboids;
  const [truth, second] = cuboidFilter(moment).sources;
  const detections = isReviewing(moment) ? (second ?? truth) : undefined;
  const span = useMemo(() => scoreSpan(opened, detections), [opened, detections]);
  const choose = (name: string): void =>
    settings.change((values) => withValue(withValue(values, CUBOIDS.compared, name), REVIEW.enabled, name !== ""));
  return (
    <>
      {sources.length > 1 && (
        <>
          <Select
            label="Labels"
            hint="The source that is taken to be right"
            value={truth}
            options={sources}
            onChange={(name) => settings.set(CUBOIDS.source, name)}
          />
          <Select
            label="Detections"
            hint="The source that is judged"
            value={(detections && second) ?? ""}
            options={[["", "None"], ...sources.filter((name) => name !== truth)]}
            onChange={choose}
          />
        </>
      )}
      {span && (
        <Slider
          label="Least Score"
          hint="Hide the detections that score less, and leave them out of the figures"
          value={moment.get(REVIEW.minScore) ?? span[0]}
          onChange={(score) => settings.set(REVIEW.minScore, score === span[0] ? undefined : score)}
          min={span[0]}
          max={span[1]}
          step={0.01}
        />
      )}
      {detections === undefined && <Note>Drop a detector's results on the page to match them with the labels.</Note>}
      {detections !== undefined && second === undefined && (
        <Note>There are no labels to match these detections with.</Note>
      )}
    </>
  );
}

function Key(): ReactElement {
  const moment = useMoment();
  if (!verdictsAt(moment, moment.timeUs)) return <Note>This frame is not annotated, so its boxes are not judged.</Note>;
  return (
    <ul className="verdict-key">
      {Object.values<Verdict>(VERDICTS).map(({ name, colour, line = "solid" }) => (
        <li key={name}>
          <span style={{ borderTop: `2px ${line} ${cssColour(colour)}` }} /> {name.replace(/ \(.*/, "")}
        </li>
      ))}
    </ul>
  );
}

function Comparison({ matching }: { matching: Matching }): ReactElement {
  const viewer = useViewer();
  const opened = useRecording();
  const recording = useSyncExternalStore(viewer.subscribe, () => viewer.moment?.recording) ?? opened;
  const [minScore] = useSetting(REVIEW.minScore);
  const rankings = useMemo(() => rankingsOf(matching), [matching]);
  const remarks = useMemo(() => remarksOn(matching), [matching]);
  return (
    <>
      <Section title="Figures">
        <Key />
        <Figures {...{ rankings, minScore }} />
        <MatchRules />
        <ClassRules matching={matching} />
        {remarks.map((remark) => (
          <Note key={remark}>{remark}</Note>
        ))}
        <Note>A leaderboard drops far and empty labels first, so its figures differ.</Note>
      </Section>
      <Mistakes {...{ recording, matching, minScore }} />
    </>
  );
}

export function ReviewPanel(): ReactElement {
  const matching = useMatching();
  const choices = useRecording().choices.filter(({ key }) => key.startsWith("detections-"));
  const files = (
    <>
      {choices.map((choice) => (
        <ChoiceControl key={choice.key} choice={choice} />
      ))}
      <AddDetections />
    </>
  );
  return (
    <>
      <Section>
        <Sources />
        {!matching && files}
      </Section>
      {matching && <Comparison matching={matching} />}
      {matching && <Section title="Files">{files}</Section>}
    </>
  );
}
