import { RotateCw } from "lucide-react";
import type { ReactElement } from "react";
import { useShallow } from "zustand/shallow";
import { allProblems } from "../state/session";
import { Button } from "../ui/controls";
import { Dialog, Note } from "../ui/layout";
import { useSession, useViewer } from "../ui/useViewer";

export function ProblemsDialog({ onClose }: { onClose(): void }): ReactElement {
  const viewer = useViewer();
  const problems = useSession(useShallow(allProblems));
  const isLocal = useSession((session) => session.library?.data.length === 0);
  return (
    <Dialog title="Problems" onClose={onClose}>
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
            onClose();
          }}
        />
        {isLocal && <Note>For a file that was added or replaced since, drop the folder again.</Note>}
      </div>
    </Dialog>
  );
}
