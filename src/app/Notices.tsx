import { X } from "lucide-react";
import { type ReactElement, useEffect, useState } from "react";
import { describeWait, type HostWait } from "../io/hostWaits";
import { Button } from "../ui/controls";
import { useSession, useViewer } from "../ui/useViewer";
import { Sources } from "./sources";
import { takesToken } from "./start/pastedAddress";
import { TokenField } from "./start/TokenField";

function TokenForm(): ReactElement {
  const sources = useViewer().part(Sources);
  return (
    <form
      className="address"
      onSubmit={(event) => {
        event.preventDefault();
        sources.retryWithToken(String(new FormData(event.currentTarget).get("token")));
      }}
    >
      <TokenField />
      <button type="submit" className="button" title="Read on with this token">
        Use token
      </button>
    </form>
  );
}

function WaitNotice({ wait }: { wait: HostWait }): ReactElement {
  const [nowMs, setNowMs] = useState(Date.now);
  useEffect(() => {
    const timer = setInterval(() => setNowMs(Date.now()), 1000);
    return () => clearInterval(timer);
  }, []);
  return (
    <div className="notice warning wait">
      <span role="timer">{describeWait(wait, nowMs)}</span>
      {wait.advice && takesToken(wait.host) && <TokenForm />}
    </div>
  );
}

export function Notices(): ReactElement {
  const viewer = useViewer();
  const notices = useSession((session) => session.notices);
  const waits = useSession((session) => session.waits);
  // The start page and the picker show this failure themselves.
  const failure = useSession((session) => (session.recording && !session.picking ? session.openError : undefined));
  const dismiss = (text: string): void =>
    viewer.session.setState(
      text === failure ? { openError: undefined } : { notices: notices.filter((other) => other !== text) },
    );
  return (
    <div className="notices">
      {waits.map((wait) => (
        <WaitNotice key={wait.host} wait={wait} />
      ))}
      {[...(failure ? [failure] : []), ...notices.slice(0, 4)].map((text) => (
        <div
          key={text}
          className={`notice ${text === failure ? "error" : "warning"}`}
          role={text === failure ? "alert" : "status"}
        >
          <span>{text}</span>
          <Button label="Dismiss" hint="Dismiss" icon={X} compact onClick={() => dismiss(text)} />
        </div>
      ))}
    </div>
  );
}
