import { flag } from "./codecs";
import { formatLink, type Link } from "./link";
import { only, type Setting, setting, withValue } from "./settings";
import type { ViewerState } from "./viewerState";

export const PAGE = {
  /** Off in a link for an iframe that should show the view alone. */
  panel: setting("panel", flag, true),
};

/** What is on screen, as a link would carry it. Undefined while nothing is open. */
export function currentLink(viewer: ViewerState, settings: readonly Setting<unknown>[]): Link | undefined {
  const { library, recording, sequenceId, options, addOns } = viewer.session.getState();
  if (!library || !recording) return undefined;
  const sequence = library.sequences.length > 1 ? sequenceId : undefined;
  const inEffect = viewer.settings.values;
  const values = settings.reduce(
    (carried, one) => (one.inLink ? withValue(carried, one, one.inLink(recording, inEffect)) : carried),
    only(inEffect, settings),
  );
  return { data: library.data, folder: library.folder, sequence, options, addOns, values };
}

export function addressOf(link: Link, settings: readonly Setting<unknown>[]): string {
  return `${location.href.split("#")[0]}#${formatLink(link, settings)}`;
}
