import { flag } from "./codecs";
import { formatLink, type Link } from "./link";
import { useSession } from "./session";
import { type Setting, setting, useSettings } from "./settings";

export const PAGE = {
  /** Off in a link for an iframe that should show the view alone. */
  panel: setting("panel", flag, true),
};

/** What is on screen, as a link would carry it. Undefined while nothing is open. */
export function currentLink(): Link | undefined {
  const { library, sequenceId, options } = useSession.getState();
  if (!library) return undefined;
  const sequence = library.sequences.length > 1 ? sequenceId : undefined;
  return { data: library.data, folder: library.folder, sequence, options, values: useSettings.getState().values };
}

export function addressOf(link: Link, settings: readonly Setting<unknown>[]): string {
  return `${location.href.split("#")[0]}#${formatLink(link, settings)}`;
}
