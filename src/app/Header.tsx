import { ChevronDown, CircleHelp, Download, FolderOpen, Link, PanelRight, RotateCw, TriangleAlert } from "lucide-react";
import { type ReactElement, useEffect, useState } from "react";
import { useShallow } from "zustand/shallow";
import { ALL_SETTINGS } from "../features";
import { ExportDialog } from "../features/export/ExportDialog";
import { needsWarning, ShareDialog } from "../features/share/ShareDialog";
import { addressOf, currentLink, PAGE } from "../state/address";
import { allProblems } from "../state/session";
import { Button } from "../ui/controls";
import { formatCount } from "../ui/format";
import { Dialog, Facts, Note } from "../ui/layout";
import { useRecording, useSession, useSetting, useViewer } from "../ui/useViewer";
import { HELP, listenToKeys } from "./shortcuts";
import { OpenChoices } from "./start/OpenChoices";

type DialogName = "open" | "export" | "share" | "problems" | "help";

export function Header(): ReactElement {
  const viewer = useViewer();
  const recording = useRecording();
  const library = useSession((session) => session.library);
  const problems = useSession(useShallow(allProblems));
  const [panel, setPanel] = useSetting(PAGE.panel);
  const [dialog, setDialog] = useState<DialogName>();
  const [copied, setCopied] = useState(false);
  useEffect(() => listenToKeys(viewer, () => setDialog("help")), [viewer]);
  const close = (): void => setDialog(undefined);
  const paused = (name: DialogName): void => {
    viewer.transport.setPlaying(false);
    setDialog(name);
  };
  const share = (): void => {
    const link = currentLink(viewer, ALL_SETTINGS);
    paused("share");
    setCopied(false);
    // Where the clipboard is out of reach, the dialog's own button has another way.
    if (link && !needsWarning(link))
      navigator.clipboard?.writeText(addressOf(link, ALL_SETTINGS)).then(
        () => setCopied(true),
        () => {},
      );
  };
  return (
    <header className="header">
      <h1>
        <img src="./icon.svg" alt="" width={20} height={20} />
        Rigscope
      </h1>
      <span className="sequence-name" title={recording.id}>
        {recording.id}
      </span>
      {library && library.sequences.length > 1 && (
        <Button
          label={formatCount(library.sequences.length, "sequence")}
          hint="Choose another sequence"
          icon={ChevronDown}
          onClick={() => viewer.session.setState({ picking: library, openError: undefined })}
        />
      )}
      <span className="spacer" />
      {problems.length > 0 && (
        <Button
          label={formatCount(problems.length, "problem")}
          hint="What could not be read or shown"
          icon={TriangleAlert}
          tone="warning"
          onClick={() => setDialog("problems")}
        />
      )}
      <Button label="Open" hint="Open another recording" icon={FolderOpen} onClick={() => setDialog("open")} />
      <Button
        label="Export"
        hint="Save points, images, cuboids, a screenshot or a video"
        icon={Download}
        onClick={() => paused("export")}
      />
      <Button label="Share" hint="Copy a link to this view" icon={Link} onClick={share} />
      <Button label="Help" hint="Keys and mouse (?)" icon={CircleHelp} compact onClick={() => setDialog("help")} />
      <Button
        label="Side panel"
        hint="Show or hide the side panel"
        icon={PanelRight}
        compact
        pressed={panel}
        onClick={() => setPanel(!panel)}
      />

      {dialog === "open" && (
        <Dialog title="Open another recording" onClose={close}>
          <OpenChoices onChosen={close} />
        </Dialog>
      )}
      {dialog === "export" && <ExportDialog onClose={close} />}
      {dialog === "share" && <ShareDialog settings={ALL_SETTINGS} copied={copied} onClose={close} />}
      {dialog === "problems" && (
        <Dialog title="Problems" onClose={close}>
          <Note>These parts could not be used as they are. The rest of the recording works.</Note>
          <ul className="problems">
            {problems.map((message) => (
              <li key={message}>{message}</li>
            ))}
          </ul>
          <div className="inline">
            <Button
              label="Retry"
              hint="Read the recording again, keeping the view"
              icon={RotateCw}
              onClick={() => {
                viewer.opening.retry();
                close();
              }}
            />
            {library?.data.length === 0 && (
              <Note>For a file that was added or replaced since, drop the folder again.</Note>
            )}
          </div>
        </Dialog>
      )}
      {dialog === "help" && (
        <Dialog title="Keys and mouse" onClose={close}>
          <Facts facts={HELP} />
        </Dialog>
      )}
    </header>
  );
}
