import { type ReactElement, useState } from "react";
import type { Library } from "../../state/session";
import { formatCount } from "../../ui/format";
import { Dialog, Fold, Note } from "../../ui/layout";
import { useSession, useViewer } from "../../ui/useViewer";
import { Sources } from "../sources";

const MOST_LISTED = 200;
const FEW_PROBLEMS = 3;

export function SequencePicker({ library }: { library: Library }): ReactElement {
  const viewer = useViewer();
  const [search, setSearch] = useState("");
  const openId = useSession((session) => (session.library === library ? session.sequenceId : undefined));
  const openError = useSession((session) => session.openError);
  const problems = [...new Set(library.opener.problems)];
  const words = search.toLowerCase().split(/\s+/);
  const found = library.sequences.filter(({ id, description = "", format }) =>
    words.every((word) => `${id} ${description} ${format}`.toLowerCase().includes(word)),
  );
  return (
    <Dialog title="Choose a sequence" outlastsDrops onClose={() => viewer.opening.closePicker()}>
      <input
        type="search"
        aria-label="Search sequences"
        placeholder="Search"
        value={search}
        onChange={(event) => setSearch(event.target.value)}
        onKeyDown={({ key }) =>
          key === "Enter" && found.length > 0 && viewer.part(Sources).pickSequence(library, found[0].id)
        }
      />
      <Note>
        {formatCount(found.length, "sequence")}
        {found.length > MOST_LISTED && `; the first ${MOST_LISTED} are listed`}
      </Note>
      {openError && (
        <p className="notice error" role="alert">
          {openError}
        </p>
      )}
      {problems.length > 0 && (
        <Fold
          label={`${formatCount(problems.length, "problem")} while looking for sequences`}
          hint="What could not be read. A sequence may be missing from this list because of it."
          startOpen={problems.length <= FEW_PROBLEMS}
        >
          <ul className="problems">
            {problems.slice(0, MOST_LISTED).map((message) => (
              <li key={message}>{message}</li>
            ))}
          </ul>
        </Fold>
      )}
      <ul className="pick-list sequences">
        {found.slice(0, MOST_LISTED).map(({ id, description, format }) => (
          <li key={id}>
            <button
              type="button"
              title={`Open ${id}`}
              aria-pressed={id === openId}
              onClick={() => viewer.part(Sources).pickSequence(library, id)}
            >
              <span>{id}</span>
              <small>{description ?? format}</small>
            </button>
          </li>
        ))}
      </ul>
    </Dialog>
  );
}
