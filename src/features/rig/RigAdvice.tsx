import type { ReactElement } from "react";
import { Guard } from "../../ui/Guard";
import { onDemand } from "../../ui/onDemand";
import { useRecording, useSession } from "../../ui/useViewer";
import { needsOf } from "./needs";

const NextStep = onDemand(async () => (await import("./NextStep")).NextStep);

/** A published dataset's gaps are left to the badge: they are seldom the user's to fill. */
export function RigAdvice(): ReactElement | null {
  const recording = useRecording();
  const missesFile = useSession((session) => session.addOns.some(({ source }) => !source));
  const { questions, lacking } = needsOf(recording);
  if (!missesFile && questions.length === 0 && !(recording.ownFolder && lacking.length > 0)) return null;
  return (
    <Guard name="The advice on the rig" resetBy={recording}>
      <NextStep />
    </Guard>
  );
}
