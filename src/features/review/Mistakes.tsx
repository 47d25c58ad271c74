import { Download } from "lucide-react";
import { type ReactElement, useEffect, useMemo, useRef, useState } from "react";
import type { Matching } from "../../analysis/compare/matching";
import { type Candidate, candidatesOf, isMistake, mistakeOf, mistakesCsv } from "../../analysis/compare/mistakes";
import type { Outline } from "../../recording/model";
import { Button, Select } from "../../ui/controls";
import { download } from "../../ui/download";
import { formatCount } from "../../ui/format";
import { Note, Section } from "../../ui/layout";
import { useRowStepping } from "../../ui/rowStepping";
import { useViewer } from "../../ui/useViewer";
import { goTo, linkTo, type Place } from "../cuboids/boxView";

const PAGE_ROWS = 25;
/** As on the command line. */
const MOST_SAVED = 10_000;
const KINDS = { miss: "Missed", false: "False", poor: "Poor" };

interface Props {
  recording: Outline;
  matching: Matching;
  minScore: number | undefined;
}

export function Mistakes({ recording, matching, minScore }: Props): ReactElement {
  const viewer = useViewer();
  const [kind, setKind] = useState("");
  const [chosen, setChosen] = useState<Candidate>();
  const candidates = useMemo(() => candidatesOf(recording, matching), [recording, matching]);
  const rows = useMemo(
    () => candidates.filter((one) => isMistake(one, minScore) && (kind === "" || one.kind === kind)),
    [candidates, minScore, kind],
  );
  const current = chosen ? rows.indexOf(chosen) : -1;
  const first = Math.max(0, current - (current % PAGE_ROWS));
  const placeOf = ({ box }: Candidate): Place => ({ timeUs: recording.cuboids.timesUs[box.row], track: box.track });
  const show = (candidate: Candidate | undefined): void => {
    if (!candidate) return;
    setChosen(candidate);
    goTo(viewer, placeOf(candidate));
  };
  const takeKey = useRowStepping((by) => show(rows[current + by]));
  const list = useRef<HTMLOListElement>(null);
  useEffect(() => {
    if (current >= 0) list.current?.children[current - first]?.scrollIntoView({ block: "nearest" });
  }, [current, first]);
  const save = (): void => {
    const saved = rows.slice(0, MOST_SAVED).map((one) => ({
      ...mistakeOf(recording, matching, one),
      sequence: recording.id,
      link: linkTo(viewer, placeOf(one)),
    }));
    download(
      `${recording.id}-mistakes.csv`.replace(/[^\w.-]+/g, "_"),
      new Blob([mistakesCsv(saved)], { type: "text/csv" }),
    );
    if (rows.length > saved.length) viewer.notify(`The worst ${saved.length} of ${rows.length} mistakes were saved.`);
  };
  return (
    <Section title="Worst first">
      <Select
        label="Show"
        hint="Poor is a hit that is far off, turned or of the wrong size"
        value={kind}
        onChange={setKind}
        options={[["", "All mistakes"], ...Object.entries(KINDS)]}
      />
      <div className="inline spread">
        <Note>{formatCount(rows.length, "mistake")}. N goes to the next, Shift+N back.</Note>
        <Button
          label="Save CSV"
          hint="Save this list, with a link to the view of each box"
          icon={Download}
          disabled={rows.length === 0}
          onClick={save}
        />
      </div>
      <ol ref={list} className="pick-list mistakes">
        {rows.slice(first, first + PAGE_ROWS).map((one, at) => {
          const { frame, classId, score, rangeM, detail } = mistakeOf(recording, matching, one);
          const facts = [
            `frame ${frame}`,
            `${rangeM.toFixed(0)} m`,
            score !== undefined && `score ${score.toFixed(2)}`,
          ];
          return (
            // biome-ignore lint/suspicious/noArrayIndexKey: the slider changes every row, and new ones cost more
            <li key={at}>
              <button
                type="button"
                title={detail}
                aria-pressed={one === chosen}
                onClick={() => {
                  takeKey();
                  show(one);
                }}
              >
                <span className="unit">{first + at + 1}</span>
                <span>
                  <strong>{KINDS[one.kind]}</strong> {classId}
                  <small>
                    {[...facts, (one.kind === "poor" || one.box.partner) && detail].filter(Boolean).join(", ")}
                  </small>
                </span>
              </button>
            </li>
          );
        })}
      </ol>
      {rows.length > PAGE_ROWS && (
        <div className="review-buttons">
          <Button
            label="Earlier"
            hint="Go to the rows before these"
            disabled={first === 0}
            onClick={() => show(rows[first - PAGE_ROWS])}
          />
          <Button
            label="Later"
            hint="Go to the rows after these"
            disabled={first + PAGE_ROWS >= rows.length}
            onClick={() => show(rows[first + PAGE_ROWS])}
          />
        </div>
      )}
    </Section>
  );
}
