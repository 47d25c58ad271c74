import { type ReactElement, useState } from "react";
import { parseUrl } from "../../io/urls";
import type { GivenAddOn } from "../../state/addOns";
import { addressOf, currentLink, PAGE } from "../../state/address";
import { type Setting, withValue } from "../../state/settings";
import { Toggle } from "../../ui/controls";
import { CopyButton, Dialog, Note } from "../../ui/layout";
import { useViewer } from "../../ui/useViewer";
import { addressesIn, needsWarning } from "./needsWarning";

function isLoopback(url: string): boolean {
  return /^(localhost|127\.[\d.]+|\[::1\])$/.test(parseUrl(url, location.href)?.hostname ?? "");
}

function AddOnNotes({ addOns }: { addOns: readonly GivenAddOn[] }): ReactElement {
  const names = (some: GivenAddOn[]): string => some.map(({ name }) => `“${name}”`).join(", ");
  const held = addOns.filter(({ source }) => source && "text" in source);
  const named = addOns.filter(({ source }) => !source || "files" in source);
  return (
    <>
      {held.length > 0 && <p className="notice">The link holds the whole of {names(held)}.</p>}
      {named.length > 0 && (
        <p className="notice warning">
          The link cannot hold {names(named)}. Send that along: whoever opens the link is asked for it.
        </p>
      )}
    </>
  );
}

export function ShareDialog({
  settings,
  copied,
  onClose,
}: {
  settings: readonly Setting<unknown>[];
  copied: boolean;
  onClose(): void;
}): ReactElement | null {
  const viewer = useViewer();
  const [link] = useState(() => currentLink(viewer, settings));
  const [withPanel, setWithPanel] = useState(() => viewer.settings.get(PAGE.panel));
  if (!link) return null;
  const address = addressOf({ ...link, values: withValue(link.values, PAGE.panel, withPanel) }, settings);
  const carried = link.addOns?.length ? "none of the recording" : "the view only";
  const iframe = `<iframe src="${address.replaceAll("&", "&amp;").replaceAll('"', "&quot;")}" width="1280" height="720" title="Rigscope"></iframe>`;
  return (
    <Dialog title="Share this view" onClose={onClose}>
      <textarea aria-label="Link" readOnly rows={4} value={address} onFocus={(event) => event.target.select()} />
      {copied && withPanel === viewer.settings.get(PAGE.panel) && <Note>The link is on your clipboard.</Note>}
      {needsWarning(link) && (
        <p className="notice warning" role="alert">
          This link holds a presigned address. Anyone who gets it can read that file until the signature expires.
        </p>
      )}
      {link.data.length === 0 ? (
        <p className="notice">
          Your files stay on this machine, so the link carries {carried}. Whoever opens it is asked for the folder “
          {link.folder}”, and then sees what you see.
        </p>
      ) : (
        <Note>
          It restores the recording, the frame, the viewpoint, the selection and every setting that you changed. It
          never holds a token.
        </Note>
      )}
      <AddOnNotes addOns={link.addOns ?? []} />
      {[location.href, ...addressesIn(link)].some(isLoopback) && (
        <Note>
          It points at this machine's own address, so a colleague needs the same server, or an SSH tunnel to it.
        </Note>
      )}
      <Toggle
        label="Show the side panel"
        hint="Turn it off to embed the view alone"
        value={withPanel}
        onChange={setWithPanel}
      />
      <div className="inline">
        <CopyButton label="Copy link" hint="Copy the link" text={address} tone="primary" />
        <CopyButton label="Copy iframe" hint="Copy HTML that embeds this view in a page" text={iframe} />
      </div>
    </Dialog>
  );
}
