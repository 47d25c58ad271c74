import { X } from "lucide-react";
import { type ReactElement, useState } from "react";
import { useStore } from "zustand";
import { missingAddOns } from "../../state/addOns";
import { PAGE } from "../../state/address";
import { Button } from "../../ui/controls";
import { formatCount } from "../../ui/format";
import { ShownTab } from "../../ui/shownTab";
import { useNarrow } from "../../ui/useNarrow";
import { useRecording, useSession, useSetting, useViewer } from "../../ui/useViewer";
import { CALIBRATION_TAB } from "../calibration/title";
import { AddFileButton } from "./AddFileButton";
import { adviceOn } from "./advice";
import { needsOf, RIG_TAB } from "./needs";
import "./rig.css";

/** Says over the picture why it is incomplete, and what to do. That a link's file is missing always shows. */
export function NextStep(): ReactElement | null {
  const recording = useRecording();
  const missing = missingAddOns(useSession((session) => session.addOns));
  const shownTab = useViewer().part(ShownTab);
  const { title, raised } = useStore(shownTab.store);
  const [hasPanel] = useSetting(PAGE.panel);
  const isSheet = useNarrow();
  const [dismissed, setDismissed] = useState<string>();
  const { questions } = needsOf(recording);
  const advice =
    questions.length > 0
      ? [
          `The files leave ${formatCount(questions.length, "question")} open. Answer in the Rig tab: ${questions
            .map(({ label }) => `“${label}”`)
            .slice(0, 3)
            .join(", ")}.`,
        ]
      : adviceOn(recording);
  const subject = [recording.id, ...advice].join("\n");
  // Under the Calibration tab, it would cover the pictures that are to be clicked.
  const tabSaysIt = (title === RIG_TAB || title === CALIBRATION_TAB) && hasPanel && (raised || !isSheet);
  const sentences = missing.length > 0 ? missing : tabSaysIt || !hasPanel || dismissed === subject ? [] : advice;
  if (sentences.length === 0) return null;
  return (
    <section className="notice warning next-step" aria-label="Next step">
      <div role="status">
        {sentences.map((sentence) => (
          <p key={sentence}>{sentence}</p>
        ))}
        <div className="inline">
          {(missing.length > 0 || questions.length === 0) && (
            <AddFileButton label="Choose a file" hint="Choose the file that is missing, or drop it anywhere" />
          )}
          {!tabSaysIt && (
            <Button
              label="Open the Rig tab"
              hint="Sensors, files and questions"
              onClick={() => shownTab.show(RIG_TAB)}
            />
          )}
        </div>
      </div>
      {missing.length === 0 && (
        <Button
          label="Hide this advice"
          hint="Hide this advice"
          icon={X}
          compact
          onClick={() => setDismissed(subject)}
        />
      )}
    </section>
  );
}
