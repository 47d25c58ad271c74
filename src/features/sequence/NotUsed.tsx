import type { ReactElement } from "react";
import type { IgnoredFiles, Outline } from "../../recording/model";
import { formatCount } from "../../ui/format";
import { Fold, Note, Section } from "../../ui/layout";
import { useSession } from "../../ui/useViewer";

const MOST_LINES = 100;
/** A longer list starts folded. */
const FEW_LINES = 6;

function lineOf({ path, count, partial }: IgnoredFiles): string {
  if (partial) return `${path}/ (${count > 0 ? `at least ${formatCount(count, "file")}` : "not looked into"})`;
  return count > 1 ? `${path} (${formatCount(count, "file")})` : path;
}

function Lines({ label, hint, lines }: { label: string; hint: string; lines: string[] }): ReactElement | null {
  if (lines.length === 0) return null;
  return (
    <Fold label={`${label} (${lines.length})`} hint={hint} startOpen={lines.length <= FEW_LINES}>
      {[...new Set(lines.slice(0, MOST_LINES))].map((line) => (
        <Note key={line}>{line}</Note>
      ))}
      {lines.length > MOST_LINES && <Note>{lines.length - MOST_LINES} more, which rigscope info --json lists.</Note>}
    </Fold>
  );
}

/** What lies in the opened folders and is no part of the sequence: spare files, and damage beside it. */
export function NotUsed({ recording }: { recording: Outline }): ReactElement | null {
  const found = useSession((session) => session.library?.opener.problems);
  const { ignored = [], problems } = recording;
  const damage = (found ?? []).filter((text) => !problems.some(({ message }) => message === text));
  if (ignored.length + damage.length === 0) return null;
  return (
    <Section title="Not used">
      <Lines
        label="Files and folders"
        hint="They lie in what was opened, and this sequence does not use them"
        lines={ignored.map(lineOf)}
      />
      <Lines label="Problems elsewhere" hint="Damage in what was opened, outside this sequence" lines={damage} />
    </Section>
  );
}
