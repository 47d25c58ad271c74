import { type ReactElement, useState } from "react";
import { trackAt } from "../../recording/cuboids";
import { INSPECTION, selectedTrack } from "../../state/inspection";
import type { Moment } from "../../state/moment";
import { Row, Toggle } from "../../ui/controls";
import { Dialog, Note } from "../../ui/layout";
import { useViewer } from "../../ui/useViewer";
import { type Flag, merged } from "./flagFile";
import { FlagList } from "./flagList";
import { titleOf } from "./flagPlaces";
import { FlagKeeper } from "./keeping";
import "./flags.css";

/** A track can be flagged where it has no box, since that may be the fault. */
function candidatesAt(moment: Moment | undefined): { ofFrame: Flag; ofBox?: Flag } | undefined {
  if (!moment?.reference || moment.recording.isPreview) return undefined;
  const ofFrame = { sensor: moment.reference.id, frame: moment.frame, note: "" };
  const track = selectedTrack(moment.recording, moment.get(INSPECTION.track));
  const box =
    track === undefined ? undefined : trackAt(moment.recording.cuboids, track, moment.timeUs, Number.POSITIVE_INFINITY);
  return { ofFrame, ofBox: box && { ...ofFrame, source: box.source, trackId: box.trackId, classId: box.classId } };
}

export function FlagDialog(): ReactElement {
  const viewer = useViewer();
  const [candidates] = useState(() => candidatesAt(viewer.moment));
  const [note, setNote] = useState("");
  const [isWholeFrame, setWholeFrame] = useState(false);
  const onClose = (): void => viewer.part(FlagList).store.setState({ isAsking: false });
  if (!candidates) {
    return (
      <Dialog title="Add a flag" onClose={onClose}>
        <Note>Flags can be added once the recording has frames and is fully open.</Note>
      </Dialog>
    );
  }
  const flag = (!isWholeFrame && candidates.ofBox) || candidates.ofFrame;
  const onSubmit = (): void =>
    viewer.part(FlagKeeper).change((flags) => merged(flags, [{ ...flag, note: note.trim() }]));
  return (
    <Dialog title="Add a flag" onClose={onClose}>
      <form method="dialog" className="flag-form" onSubmit={onSubmit}>
        <h3>{titleOf(flag)}</h3>
        <Row label="Note" hint="What is wrong here">
          {(id) => (
            <input
              id={id}
              type="text"
              autoComplete="off"
              value={note}
              onChange={(event) => setNote(event.target.value)}
            />
          )}
        </Row>
        {candidates.ofBox && (
          <Toggle
            label="Flag the whole frame"
            hint="The flag is not about the selected box"
            value={isWholeFrame}
            onChange={setWholeFrame}
          />
        )}
        <button type="submit" className="button primary" title="Add the flag (Enter)">
          Add flag
        </button>
      </form>
    </Dialog>
  );
}
