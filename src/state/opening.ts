import { Opener, type Source } from "../engine/opener";
import { isAbort, messageOf } from "../io/errors";
import type { Outline } from "../recording/model";
import { engine, type Library, notify, pool, useSession } from "./session";
import { type SettingValues, useSettings } from "./settings";

export interface OpenRequest {
  sequence?: string;
  options?: Record<string, string>;
  /** Opens the first of several sequences, where a person would be asked. */
  takeFirst?: boolean;
  /** The settings to show the new recording with. */
  settingsFor(recording: Outline, values: SettingValues): SettingValues;
}

let current: { cancel(): void; done: Promise<void> } | undefined;

/** Resolves when nothing is being opened. */
export async function openingDone(): Promise<void> {
  while (current) await current.done.catch(() => {});
}

export function cancelOpening(): void {
  current?.cancel();
  current = undefined;
  useSession.setState({ opening: undefined });
}

/** Frees a source's worker, unless the open recording or the picker still uses it. */
function retire(opener: Opener | undefined): void {
  const { library, picking } = useSession.getState();
  if (opener !== library?.opener && opener !== picking?.opener) opener?.close();
}

export function closePicker(): void {
  const opener = useSession.getState().picking?.opener;
  useSession.setState({ picking: undefined });
  retire(opener);
}

type Step = (progress: (message: string, done?: number) => void, signal: AbortSignal) => Promise<void>;

/** Runs the one attempt to open something. Whatever is open stays until it succeeds. */
function attempt(opener: Opener | undefined, step: Step): Promise<void> {
  cancelOpening();
  pool.prepare();
  const controller = new AbortController();
  const { signal } = controller;
  const progress = (message: string, done?: number): void => {
    if (!signal.aborted) useSession.setState({ opening: { message, done } });
  };
  useSession.setState({ opening: { message: "Opening" }, openError: undefined, playing: false });
  const done = step(progress, signal)
    .catch((error) => {
      if (!signal.aborted && !isAbort(error)) useSession.setState({ openError: messageOf(error) });
      throw error;
    })
    .finally(() => {
      if (signal.aborted) return;
      controller.abort();
      current = undefined;
      useSession.setState({ opening: undefined });
      retire(opener);
    });
  const cancel = (): void => {
    controller.abort();
    opener?.cancelOpening();
    retire(opener);
  };
  current = { cancel, done };
  return done;
}

async function show(
  library: Library,
  id: string,
  request: OpenRequest,
  ...[progress, signal]: Parameters<Step>
): Promise<void> {
  const { opener } = library;
  const options = request.options ?? {};
  pool.preload(library.sequences.find((sequence) => sequence.id === id)?.reader ?? "");
  const recording = await opener.open(id, options, progress);
  signal.throwIfAborted();
  const before = useSession.getState();
  // From here on nothing waits, so no job of the old recording can reach a worker that holds the new one.
  engine.reset();
  pool.depth = opener.source.kind === "urls" ? 8 : 4;
  const shared = pool.adopt(opener.link);
  useSettings.setState(({ values }) => ({ values: request.settingsFor(recording, values) }));
  useSession.setState({
    library,
    recording,
    sequenceId: id,
    options,
    picking: undefined,
    wantedFolder: undefined,
    failures: [],
    noticed: [],
  });
  for (const old of [before.library, before.picking]) retire(old?.opener);
  await pool.adopted;
  await shared;
  if (!signal.aborted) opener.rest();
}

/** Collects something to open, such as the files of a drop, with the progress and the cancel of opening. */
export function gather<T>(collect: (...watch: Parameters<Step>) => Promise<T>, open: (found: T) => void): void {
  // A failure is in the session already, and on the screen.
  attempt(undefined, async (progress, signal) => {
    const found = await collect(progress, signal);
    signal.throwIfAborted();
    open(found);
  }).catch(() => {});
}

/** Finds the sequences of a source and opens one, or leaves the choice to the picker. */
export function openSource(
  source: Source,
  names: Pick<Library, "data" | "folder">,
  request: OpenRequest,
): Promise<void> {
  const opener = new Opener(source);
  return attempt(opener, async (progress, signal) => {
    const sequences = await opener.list(progress);
    signal.throwIfAborted();
    const library = { opener, sequences, ...names };
    // Some tools write a space in a link as a plus.
    const spellings = [request.sequence, request.sequence?.replaceAll("+", " ")];
    const [named] = spellings.flatMap((spelling) => sequences.filter(({ id }) => id === spelling));
    if (request.sequence !== undefined && !named) notify(`There is no sequence "${request.sequence}" here.`);
    if (named || sequences.length === 1 || request.takeFirst) {
      await show(library, (named ?? sequences[0]).id, request, progress, signal);
    } else {
      closePicker();
      useSession.setState({ picking: library });
    }
  });
}

export function openSequence(library: Library, id: string, request: OpenRequest): Promise<void> {
  return attempt(library.opener, (progress, signal) => show(library, id, request, progress, signal));
}

/** Opens the same sequence again, keeping the view. */
function reopen(changedOptions: Record<string, string>): void {
  const { library, sequenceId, options } = useSession.getState();
  if (!library || sequenceId === undefined) return;
  const request: OpenRequest = { options: { ...options, ...changedOptions }, settingsFor: (_, values) => values };
  // A failure is in the session already, and on the screen.
  openSequence(library, sequenceId, request).catch(() => {});
}

export function changeChoice(key: string, value: string): void {
  reopen({ [key]: value });
}

let recoveries = 0;

pool.onLost = () => {
  if (++recoveries <= 3) reopen({});
  else
    useSession.setState({
      openError: "The background workers keep stopping, perhaps for lack of memory. Reload the page.",
    });
};
