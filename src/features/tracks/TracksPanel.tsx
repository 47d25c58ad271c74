import { Download } from "lucide-react";
import { type ReactElement, useEffect, useMemo } from "react";
import { useStore } from "zustand";
import { csvList } from "../../analysis/export/csvList";
import { fileName } from "../../analysis/export/names";
import { describeFault, type TrackSurvey } from "../../analysis/tracks/faults";
import type { Outline } from "../../recording/model";
import { Button, Select } from "../../ui/controls";
import { download } from "../../ui/download";
import { formatCount } from "../../ui/format";
import { Note, ProgressBar, Section } from "../../ui/layout";
import { useRecording, useViewer } from "../../ui/useViewer";
import { useFromMoment } from "../cameras/useFromMoment";
import { linkTo } from "../cuboids/boxView";
import { CUBOIDS, cuboidFilter } from "../cuboids/settings";
import { COLUMNS, placeOf, rowsOf, sortedRows, type TrackRow } from "./rows";
import { SurveyRun } from "./surveyRun";
import { TrackTable } from "./TrackTable";
import "./tracks.css";

function basisOf({ lidarId, sweeps: [measured, annotated] }: TrackSurvey): string {
  if (lidarId === undefined) return "There is no lidar, so points and fit are not measured.";
  return `Points and fit are from ${measured} of ${formatCount(annotated, "annotated sweep")}.`;
}

function Measured({
  recording,
  source,
  survey,
}: {
  recording: Outline;
  source: string;
  survey: TrackSurvey;
}): ReactElement {
  const viewer = useViewer();
  const running = viewer.part(SurveyRun);
  const order = useStore(running.store, (state) => state.order);
  const reference = useFromMoment((moment) => moment.reference);
  const worstFirst = useMemo(() => rowsOf(recording, reference, survey), [recording, reference, survey]);
  const rows = useMemo(() => sortedRows(worstFirst, order), [worstFirst, order]);
  const faulty = rows.filter(({ faults }) => faults.length > 0).length;
  const save = (): void => {
    const cellsOf = (row: TrackRow): (string | number | undefined)[] => [
      ...COLUMNS.map(({ value, digits }) =>
        digits && value(row) ? Number(Number(value(row)).toFixed(2)) : value(row),
      ),
      row.ranked[0] && describeFault(row.ranked[0]),
      linkTo(viewer, placeOf(row)),
    ];
    const text = csvList([...COLUMNS.map(({ field }) => field), "worst_fault", "link"], rows.map(cellsOf));
    download(fileName(recording, [source, "tracks"], "csv"), new Blob([text], { type: "text/csv" }));
  };
  return (
    <>
      <p role="status">
        {formatCount(rows.length, "track")}, {faulty === 0 ? "none" : faulty.toLocaleString("en-US")} with a fault. N
        goes to the next row, and F shows its box close up.
      </p>
      <TrackTable {...{ rows, order }} onOrder={(next) => running.store.setState({ order: next })} />
      <Note>{basisOf(survey)}</Note>
      <div className="inline">
        <Button label="Save CSV" hint="Save this table, with a link to each track" icon={Download} onClick={save} />
        {survey.sweeps[0] < survey.sweeps[1] && (
          <Button
            label="Measure every sweep"
            hint="Read all annotated sweeps, where Health reads a sample"
            onClick={() => running.start(source, true)}
          />
        )}
      </div>
    </>
  );
}

export function TracksPanel(): ReactElement {
  const viewer = useViewer();
  const running = viewer.part(SurveyRun);
  const opened = useRecording();
  const recording = useFromMoment((moment) => moment.recording) ?? opened;
  const source = useFromMoment((moment) => cuboidFilter(moment).sources[0]) ?? "";
  const run = useStore(running.store, ({ run }) =>
    run?.recording === recording && run?.source === source ? run : undefined,
  );
  useEffect(() => {
    if (!run) running.start(source, false);
  }, [running, run, source]);
  const { sources } = recording.cuboids;
  return (
    <Section>
      {sources.length > 1 && (
        <Select
          label="Source"
          hint="Whose tracks to list and show"
          value={source}
          options={sources}
          onChange={(name) => viewer.settings.set(CUBOIDS.source, name)}
        />
      )}
      {run?.survey && <Measured {...{ recording, source }} survey={run.survey} />}
      {run?.error && (
        <p className="notice error" role="alert">
          {run.error}
          <Button
            label="Try again"
            hint="Measure the tracks again"
            onClick={() => running.start(source, run.everySweep)}
          />
        </p>
      )}
      {!run?.survey && !run?.error && (
        <>
          <Note>Measuring the tracks</Note>
          <ProgressBar label="Measuring the tracks" done={run?.done} />
        </>
      )}
    </Section>
  );
}
