import { FilePlus, FlaskConical, FolderPlus } from "lucide-react";
import { type ChangeEvent, type ReactElement, useRef } from "react";
import { Button } from "../../ui/controls";
import { useSession, useViewer } from "../../ui/useViewer";
import { addAddOns } from "../rig/changeAddOns";
import { layOverDetections } from "../rig/layOver";

const SAMPLE = "sample/street.json";
const SAMPLE_DETECTOR = "sample-detector.json";

export function AddDetections(): ReactElement {
  const viewer = useViewer();
  const [filePicker, folderPicker] = [useRef<HTMLInputElement>(null), useRef<HTMLInputElement>(null)];
  const offersSample = useSession(
    ({ library, addOns }) => library?.data[0] === SAMPLE && !addOns.some(({ name }) => name === SAMPLE_DETECTOR),
  );
  const onChange = ({ target }: ChangeEvent<HTMLInputElement>): void => {
    const files = [...(target.files ?? [])];
    if (files.length > 0)
      layOverDetections(
        viewer,
        files.map((file) => file.webkitRelativePath || file.name),
        files,
      );
    target.value = "";
  };
  return (
    <div className="review-buttons">
      <Button
        label="Add file"
        hint="Lay a file of detections over this recording"
        icon={FilePlus}
        onClick={() => filePicker.current?.click()}
      />
      <Button
        label="Add folder"
        hint="Lay a folder with a file for each frame over this recording"
        icon={FolderPlus}
        onClick={() => folderPicker.current?.click()}
      />
      {offersSample && (
        <Button
          label="Try the simulated detector"
          hint="Made-up detections for the sample, with mistakes to find"
          icon={FlaskConical}
          tone="primary"
          onClick={() =>
            addAddOns(viewer, [{ kind: "detections", name: SAMPLE_DETECTOR, source: { url: SAMPLE_DETECTOR } }])
          }
        />
      )}
      <input ref={filePicker} type="file" hidden multiple aria-label="Files of detections" onChange={onChange} />
      <input
        ref={folderPicker}
        type="file"
        hidden
        aria-label="A folder of detections"
        onChange={onChange}
        {...{ webkitdirectory: "" }}
      />
    </div>
  );
}
