import { ChevronDown, CircleHelp, Download, FolderOpen, Link, Menu, PanelRight, TriangleAlert } from "lucide-react";
import { type ReactElement, useEffect, useState } from "react";
import { ALL_SETTINGS } from "../features";
import { needsWarning } from "../features/share/needsWarning";
import { addressOf, currentLink, PAGE } from "../state/address";
import { allProblems } from "../state/session";
import { Button } from "../ui/controls";
import { Dropdown } from "../ui/Dropdown";
import { formatCount } from "../ui/format";
import { Guard } from "../ui/Guard";
import { Dialog } from "../ui/layout";
import { onDemand } from "../ui/onDemand";
import { useNarrow } from "../ui/useNarrow";
import { useRecording, useSession, useSetting, useViewer } from "../ui/useViewer";
import { ProblemsDialog } from "./ProblemsDialog";
import { listenToKeys } from "./shortcuts";
import { OpenChoices } from "./start/OpenChoices";

// The list of problems is not among these, since it is wanted most when the network is down.
const ExportDialog = onDemand(async () => (await import("../features/export/ExportDialog")).ExportDialog);
const ShareDialog = onDemand(async () => (await import("../features/share/ShareDialog")).ShareDialog);
const HelpDialog = onDemand(async () => (await import("./HelpDialog")).HelpDialog);

type DialogName = "Open" | "Export" | "Share" | "Problems" | "Help";

function Dialogs({ name, copied, onClose }: { name: DialogName; copied: boolean; onClose(): void }): ReactElement {
  const failed = (message: string): ReactElement => (
    <Dialog title={name} onClose={onClose}>
      <p className="notice error" role="alert">
        {message}
      </p>
    </Dialog>
  );
  return (
    <Guard name="This dialog" resetBy={name} fallback={failed}>
      {name === "Open" && (
        <Dialog title="Open another recording" onClose={onClose}>
          <OpenChoices onChosen={onClose} />
        </Dialog>
      )}
      {name === "Export" && <ExportDialog onClose={onClose} />}
      {name === "Share" && <ShareDialog settings={ALL_SETTINGS} copied={copied} onClose={onClose} />}
      {name === "Problems" && <ProblemsDialog onClose={onClose} />}
      {name === "Help" && <HelpDialog onClose={onClose} />}
    </Guard>
  );
}

export function Header(): ReactElement {
  const viewer = useViewer();
  const recording = useRecording();
  const library = useSession((session) => session.library);
  const problemCount = useSession((session) => allProblems(session).length);
  const [panel, setPanel] = useSetting(PAGE.panel);
  const [dialog, setDialog] = useState<DialogName>();
  const [copied, setCopied] = useState(false);
  const folded = useNarrow();
  useEffect(() => listenToKeys(viewer, () => setDialog("Help")), [viewer]);
  // A dialog is about the recording that it was opened over.
  useEffect(
    () =>
      viewer.session.subscribe((now, before) => {
        if (now.library !== before.library || now.sequenceId !== before.sequenceId || now.picking !== before.picking)
          setDialog(undefined);
      }),
    [viewer],
  );
  const paused = (name: DialogName): void => {
    viewer.transport.setPlaying(false);
    setDialog(name);
  };
  const share = (): void => {
    const link = currentLink(viewer, ALL_SETTINGS);
    paused("Share");
    setCopied(false);
    // Where the clipboard is out of reach, the dialog's own button has another way.
    if (link && !needsWarning(link))
      navigator.clipboard?.writeText(addressOf(link, ALL_SETTINGS)).then(
        () => setCopied(true),
        () => {},
      );
  };
  const sequences = library && library.sequences.length > 1 && (
    <Button
      label={formatCount(library.sequences.length, "sequence")}
      hint="Choose another sequence"
      icon={ChevronDown}
      onClick={() => viewer.opening.showPicker(library)}
    />
  );
  const actions = (
    <>
      <Button label="Open" hint="Open another recording" icon={FolderOpen} onClick={() => setDialog("Open")} />
      <Button
        label="Export"
        hint="Save points, images, cuboids, a screenshot or a video"
        icon={Download}
        onClick={() => paused("Export")}
      />
      <Button label="Share" hint="Copy a link to this view" icon={Link} onClick={share} />
      <Button
        label="Help"
        hint="Main tasks, keys and mouse (?)"
        icon={CircleHelp}
        compact={!folded}
        onClick={() => setDialog("Help")}
      />
      <Button
        label="Side panel"
        hint="Show or hide the side panel"
        icon={PanelRight}
        compact={!folded}
        pressed={panel}
        onClick={() => setPanel(!panel)}
      />
    </>
  );
  return (
    <header className="header">
      <h1 aria-label="Rigscope">
        <img src="./icon.svg" alt="" width={20} height={20} />
        <span>Rigscope</span>
      </h1>
      <span className="sequence-name" title={recording.id}>
        {recording.id}
      </span>
      {!folded && sequences}
      <span className="spacer" />
      {problemCount > 0 && (
        <Button
          label={formatCount(problemCount, "problem")}
          hint="What could not be read or shown"
          icon={TriangleAlert}
          tone="warning"
          onClick={() => setDialog("Problems")}
        />
      )}
      {folded ? (
        <Dropdown
          label="Menu"
          hint="Open, export, share, help"
          className="button"
          face={<Menu size={15} aria-hidden />}
        >
          {sequences}
          {actions}
        </Dropdown>
      ) : (
        actions
      )}
      {dialog && <Dialogs name={dialog} copied={copied} onClose={() => setDialog(undefined)} />}
    </header>
  );
}
