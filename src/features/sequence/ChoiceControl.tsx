import { RotateCcw } from "lucide-react";
import { type ReactElement, useState } from "react";
import { flushSync } from "react-dom";
import type { Choice } from "../../recording/model";
import { Button, Row, Select } from "../../ui/controls";
import { Note } from "../../ui/layout";
import { useSession, useViewer } from "../../ui/useViewer";

const UNANSWERED = ["", "Choose…"] as const;

/** Once left, it shows the value in effect. An answer that could not be used is on the list of problems. */
function TypedChoice({ choice: { key, label, hint, value } }: { choice: Choice }): ReactElement {
  const { opening } = useViewer();
  const answered = useSession((session) => Object.hasOwn(session.options, key));
  const [draft, setDraft] = useState<string>();
  const commit = (): void => {
    const text = draft?.trim();
    if (text !== undefined && (answered || (text !== value && text !== "")))
      opening.reopen({ [key]: text || undefined });
    setDraft(undefined);
  };
  return (
    <Row {...{ label, hint }}>
      {(id) => (
        <>
          <input
            id={id}
            type="text"
            value={draft ?? value}
            onChange={(event) => setDraft(event.target.value)}
            onBlur={commit}
            onKeyDown={(event) => event.key === "Escape" && flushSync(() => setDraft(undefined))}
          />
          {answered && (
            <Button
              label={`Reset ${label}`}
              hint="Back to the recording's own value"
              icon={RotateCcw}
              compact
              onClick={() => opening.reopen({ [key]: undefined })}
            />
          )}
        </>
      )}
    </Row>
  );
}

/** One of the ways in which the recording can be read. A change opens it again, keeping the view. */
export function ChoiceControl({ choice }: { choice: Choice }): ReactElement {
  const { opening } = useViewer();
  const { key, label, hint, value, options } = choice;
  return (
    <>
      {options ? (
        <Select
          {...{ label, hint, value }}
          options={value === "" && !options.includes("") ? [UNANSWERED, ...options] : options}
          onChange={(chosen) => opening.reopen({ [key]: chosen })}
        />
      ) : (
        <TypedChoice choice={choice} />
      )}
      <Note>{hint}</Note>
    </>
  );
}
