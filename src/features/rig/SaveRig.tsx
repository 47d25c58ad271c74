import { Download } from "lucide-react";
import type { ReactElement } from "react";
import { rigFileOf, rigFileText } from "../../formats/addons/rigFile/write";
import { messageOf } from "../../io/errors";
import { baseName } from "../../io/file";
import type { Outline, OwnFolder } from "../../recording/model";
import { Button } from "../../ui/controls";
import { download } from "../../ui/download";
import { Note, Section } from "../../ui/layout";
import { useMoment, useViewer } from "../../ui/useViewer";

/** The trajectory that is laid over the recording, as a rig file beside it would state it. */
function givenTrajectory({ addOns, choices }: Outline): OwnFolder["trajectory"] {
  const report = addOns?.find(({ kind, given, effects }) => kind === "trajectory" && given && effects.length > 0);
  const [frame, times, quaternionOrder] = ["trajectory-frame", "trajectory-times", "quaternion-order"].map(
    (key) => choices.find((choice) => choice.key === key)?.value,
  );
  return report && { file: baseName(report.name), frame, times, quaternionOrder };
}

export function SaveRig(): ReactElement {
  const viewer = useViewer();
  const { recording, frame } = useMoment();
  const trajectory = givenTrajectory(recording);
  const ownFolder = recording.ownFolder && { ...recording.ownFolder, ...(trajectory && { trajectory }) };
  const save = (): void => {
    try {
      const text = rigFileText(rigFileOf({ ...recording, ownFolder }, { withFiles: true, frame }));
      download("rig.json", new Blob([text], { type: "application/json" }));
    } catch (error) {
      viewer.notify(`rig.json was not saved: ${messageOf(error)}`);
    }
  };
  return (
    <Section title="Keep it">
      <div className="inline">
        <Button label="Save rig.json" hint="Save to your downloads" icon={Download} tone="primary" onClick={save} />
      </div>
      <Note>
        It holds every lens, mount and clock offset as you see them{recording.patches && ", with What If"}.{" "}
        {ownFolder
          ? `Put it${trajectory ? ` and ${trajectory.file}` : ""} into the recording's folder, which then opens like this.`
          : `Drop it${trajectory ? ` and ${trajectory.file}` : ""} on a recording of this rig.`}
      </Note>
    </Section>
  );
}
