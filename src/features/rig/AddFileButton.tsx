import { FilePlus } from "lucide-react";
import { type ReactElement, useRef } from "react";
import { Button, type Labelled } from "../../ui/controls";
import { useViewer } from "../../ui/useViewer";
import { layOver } from "./layOver";

export function AddFileButton({ label, hint, sensorId }: Labelled & { sensorId?: string }): ReactElement {
  const viewer = useViewer();
  const picker = useRef<HTMLInputElement>(null);
  return (
    <>
      <Button {...{ label, hint }} icon={FilePlus} onClick={() => picker.current?.click()} />
      <input
        ref={picker}
        type="file"
        hidden
        multiple
        aria-label={hint}
        onChange={({ target }) => {
          if (target.files?.length) layOver(viewer, [...target.files], sensorId);
          target.value = "";
        }}
      />
    </>
  );
}
