import { FileUp, FolderOpen, Play } from "lucide-react";
import { type ChangeEvent, type ReactElement, useRef, useState } from "react";
import { Button } from "../../ui/controls";
import { useSession, useViewer } from "../../ui/useViewer";
import { Sources } from "../sources";
import { openPicked } from "./droppedFiles";
import { takesToken } from "./pastedAddress";
import { TokenField } from "./TokenField";

/** React has no type for this attribute. */
const PICKS_FOLDER = { webkitdirectory: "" };

/** The ways to open a recording: on the start page, and in a dialog once one is open. */
export function OpenChoices({ onChosen }: { onChosen?(): void }): ReactElement {
  const viewer = useViewer();
  const sources = viewer.part(Sources);
  const folderPicker = useRef<HTMLInputElement>(null);
  const filePicker = useRef<HTMLInputElement>(null);
  const wantedFolder = useSession((session) => session.wantedFolder);
  const [address, setAddress] = useState(() => sources.pendingAddress ?? "");
  const picked = ({ target }: ChangeEvent<HTMLInputElement>): void => {
    openPicked(viewer, target.files ?? []);
    target.value = "";
    onChosen?.();
  };
  return (
    <div className="open-choices">
      <div className="drop-zone">
        {wantedFolder === undefined ? (
          <p>Drop a dataset folder, an archive or some files anywhere on this page</p>
        ) : (
          <p role="status">
            This link carries a view but no data. Drop or choose the folder <strong>{wantedFolder}</strong> to see it.
          </p>
        )}
        <div className="inline">
          <Button
            label="Choose a folder"
            hint="Open a folder on this machine. Your browser may call it an upload; nothing is sent anywhere."
            icon={FolderOpen}
            onClick={() => folderPicker.current?.click()}
          />
          <Button
            label="Choose files"
            hint="Open files or an archive on this machine"
            icon={FileUp}
            onClick={() => filePicker.current?.click()}
          />
          <Button
            label="Open the sample"
            hint="A simulated street with five cameras, a lidar, a radar and labels"
            icon={Play}
            tone="primary"
            onClick={() => {
              sources.openSample();
              onChosen?.();
            }}
          />
        </div>
        <input ref={folderPicker} type="file" hidden aria-label="Folder" {...PICKS_FOLDER} onChange={picked} />
        <input ref={filePicker} type="file" hidden aria-label="Files" multiple onChange={picked} />
      </div>
      <form
        className="address"
        onSubmit={(event) => {
          event.preventDefault();
          const token = new FormData(event.currentTarget).get("token");
          if (token !== null) sources.setToken(String(token));
          sources.openAddress(address);
          onChosen?.();
        }}
      >
        <input
          type="text"
          required
          aria-label="Address of a recording"
          title="A manifest, a store, a folder with a listing, or a link from Share"
          placeholder="Or paste an address: https://, s3://, gs:// or a Hugging Face dataset"
          spellCheck={false}
          value={address}
          onChange={(event) => setAddress(event.target.value)}
        />
        <button type="submit" className="button" title="Read the recording where it lies">
          Open
        </button>
        {takesToken(address) && <TokenField />}
      </form>
    </div>
  );
}
