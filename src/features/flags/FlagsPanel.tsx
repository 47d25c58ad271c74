import { Download, Flag as FlagIcon, Trash2, Upload } from "lucide-react";
import { type ReactElement, useRef, useState } from "react";
import { useStore } from "zustand";
import { type Cell, csvList } from "../../analysis/export/csvList";
import { fileName } from "../../analysis/export/names";
import { absoluteTimeUs } from "../../recording/sensors";
import { Button } from "../../ui/controls";
import { download } from "../../ui/download";
import { formatCount } from "../../ui/format";
import { Note, Section } from "../../ui/layout";
import { useRowStepping } from "../../ui/rowStepping";
import { useRecording, useViewer } from "../../ui/useViewer";
import { goTo, linkTo } from "../cuboids/boxView";
import { addFlagFile } from "./flagDrop";
import { type Flag, formatFlags, keyOf, merged } from "./flagFile";
import { FlagList } from "./flagList";
import { placeOf, titleOf } from "./flagPlaces";
import { FlagKeeper } from "./keeping";
import "./flags.css";

const HEADER = ["recording", "sensor", "frame", "time_us", "source", "track", "class", "note", "link"];

function FlagRow({
  flag,
  isCurrent,
  onVisit,
  onRemove,
}: {
  flag: Flag;
  isCurrent: boolean;
  onVisit(): void;
  onRemove(): void;
}): ReactElement {
  const viewer = useViewer();
  const place = placeOf(useRecording(), flag);
  const title = titleOf(flag);
  const setNote = (note: string): void =>
    viewer
      .part(FlagKeeper)
      .change((flags) => flags.map((other) => (keyOf(other) === keyOf(flag) ? { ...other, note } : other)));
  return (
    <li className="flag" aria-current={isCurrent}>
      <div className="inline spread">
        <Button label={title} hint="Show it" disabled={!place} onClick={onVisit} />
        <Button
          label={`Remove the flag on ${title}`}
          hint="Remove this flag"
          icon={Trash2}
          compact
          onClick={onRemove}
        />
      </div>
      {!place && <Note>This recording has no such frame of {flag.sensor}.</Note>}
      {place && flag.trackId !== undefined && place.track === undefined && (
        <Note>{flag.source} is not open, or has no such track.</Note>
      )}
      <textarea
        aria-label={`Note on ${title}`}
        placeholder="Note"
        rows={Math.min(5, flag.note.split("\n").length)}
        value={flag.note}
        onChange={(event) => setNote(event.target.value)}
      />
    </li>
  );
}

function Foreign(): ReactElement | null {
  const viewer = useViewer();
  const { store } = viewer.part(FlagList);
  const foreign = useStore(store, (list) => list.foreign);
  if (!foreign) return null;
  const dismiss = (): void => store.setState({ foreign: undefined });
  const add = (): void => {
    viewer.part(FlagKeeper).change((flags) => merged(flags, foreign.flags));
    dismiss();
  };
  return (
    <div className="notice warning inline" role="alert">
      {foreign.name} holds {formatCount(foreign.flags.length, "flag")} of another recording, “{foreign.recording}”.
      <Button label="Add them anyway" hint="It is the same recording under another name" onClick={add} />
      <Button label="Leave them" hint="Add none of them" onClick={dismiss} />
    </div>
  );
}

export function FlagsPanel(): ReactElement {
  const viewer = useViewer();
  const recording = useRecording();
  const { store } = viewer.part(FlagList);
  const keeper = viewer.part(FlagKeeper);
  const flags = useStore(store, (list) => list.flags);
  const [current, setCurrent] = useState<string>();
  const [removed, setRemoved] = useState<{ flag: Flag; from: typeof recording }>();
  const list = useRef<HTMLUListElement>(null);
  const picker = useRef<HTMLInputElement>(null);
  const visit = (flag: Flag): void => {
    const place = placeOf(recording, flag);
    setCurrent(keyOf(flag));
    if (place) goTo(viewer, place);
  };
  useRowStepping((by) => {
    const at = Math.max(0, flags.findIndex((flag) => keyOf(flag) === current) + by);
    if (flags[at]) visit(flags[at]);
    list.current?.children[at]?.scrollIntoView({ block: "nearest" });
  });
  const remove = (flag: Flag): void => {
    keeper.change((all) => all.filter((other) => keyOf(other) !== keyOf(flag)));
    setRemoved({ flag, from: recording });
  };
  const restore = (flag: Flag): void => {
    keeper.change((all) => merged(all, [flag]));
    setRemoved(undefined);
  };
  const cellsOf = (flag: Flag): Cell[] => {
    const { sensor, frame, source, trackId, classId, note } = flag;
    const place = placeOf(recording, flag);
    const time = place && recording.hasClock ? absoluteTimeUs(recording, place.timeUs) : undefined;
    return [recording.id, sensor, frame, time, source, trackId, classId, note, place && linkTo(viewer, place)];
  };
  const save = (extension: string, ...parts: string[]): void =>
    download(fileName(recording, ["flags"], extension), new Blob(parts));
  const disabled = flags.length === 0;
  return (
    <>
      <Section>
        <div className="inline">
          <Button
            label="Add a flag"
            hint="Flag the selected box, or this frame (B)"
            icon={FlagIcon}
            tone="primary"
            onClick={() => store.setState({ isAsking: true })}
          />
          <Button
            label="Open JSON"
            hint="Add the flags of a saved list to these"
            icon={Upload}
            onClick={() => picker.current?.click()}
          />
          <input
            ref={picker}
            type="file"
            accept=".json"
            hidden
            onChange={({ target }) => {
              for (const file of target.files ?? []) addFlagFile(viewer, file);
              target.value = "";
            }}
          />
        </div>
        <div className="inline">
          <Button
            label="Save CSV"
            hint="For a spreadsheet, with a link to each view"
            icon={Download}
            {...{ disabled }}
            onClick={() => save("csv", csvList(HEADER, flags.map(cellsOf)))}
          />
          <Button
            label="Save JSON"
            hint="A list that can be dropped on this recording again"
            icon={Download}
            {...{ disabled }}
            onClick={() => save("json", formatFlags({ recording: recording.id, flags }))}
          />
        </div>
        <Foreign />
        <Note>
          {disabled
            ? "Press B to flag the selected box or this frame. Flags stay in this browser until you remove them."
            : `${formatCount(flags.length, "flag")}. N goes to the next.`}
        </Note>
        {removed?.from === recording && (
          <Button
            label="Undo removal"
            hint={`Bring back the flag on ${titleOf(removed.flag)}`}
            onClick={() => restore(removed.flag)}
          />
        )}
      </Section>
      <ul ref={list} className="flags" aria-label="Flags">
        {flags.map((flag) => (
          <FlagRow
            key={keyOf(flag)}
            flag={flag}
            isCurrent={keyOf(flag) === current}
            onVisit={() => visit(flag)}
            onRemove={() => remove(flag)}
          />
        ))}
      </ul>
    </>
  );
}
