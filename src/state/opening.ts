import type { Engine } from "../engine/engine";
import type { Opener, Source } from "../engine/opener";
import type { Pool } from "../engine/pool";
import type { OpenedOutline, Preview } from "../engine/service";
import { findSequence, notesOnCopies } from "../formats/sequenceIds";
import { isAbort, messageOf } from "../io/errors";
import type { Outline } from "../recording/model";
import { failuresOf, type GivenAddOn, sendable } from "./addOns";
import { type Library, notify, type SessionStore } from "./session";
import { type SettingLayers, type Settings, withoutMeasurements } from "./settings";

export interface OpenRequest {
  sequence?: string;
  options?: Record<string, string>;
  /** The options may have been meant for another recording, so one that refuses them is opened without. */
  optionsMayNotFit?: boolean;
  /** Answers to choices that the recording on screen has, and the new one has not, are dropped without a word. */
  forgetsUnusedOptions?: boolean;
  addOns?: readonly GivenAddOn[];
  /** Throws to refuse the new recording, and keep the one on screen. */
  vet?(recording: Outline): void;
  /** Opens the first of several sequences, where a person would be asked. */
  takeFirst?: boolean;
  /** Shows the start of a recording whose rest takes long to read. Not for settings that may name a later frame. */
  previews?: boolean;
  /** The settings to show the new recording with. */
  settingsFor(recording: Outline, before: SettingLayers): SettingLayers;
}

type Step<T = void> = (progress: (message: string, done?: number) => void, signal: AbortSignal) => Promise<T>;

const MOST_RECOVERIES = 3;
const FIRST_PICTURE_MS = 1500;
const POLL_MS = 100;
const MOST_KEPT_FILES = 8;

const keepingTheView: OpenRequest["settingsFor"] = (_, { chosen, automatic }) => ({
  chosen,
  automatic: withoutMeasurements(automatic),
});

/** Opens one thing at a time. Whatever is open stays until the next has succeeded. */
export class Opening {
  private current: { cancel(): void; done: Promise<void> } | undefined;
  private recoveries = 0;
  /** The latest add-ons that a link can only name, so that Back finds them again. */
  private keptFiles: GivenAddOn[] = [];

  constructor(
    private readonly session: SessionStore,
    private readonly settings: Settings,
    private readonly pool: Pool,
    private readonly engine: Engine,
  ) {
    pool.onLost = () => this.recover();
  }

  /** Resolves when nothing is being opened. */
  async done(): Promise<void> {
    while (this.current) await this.current.done.catch(() => {});
  }

  cancel(): void {
    this.current?.cancel();
    this.current = undefined;
    this.session.setState({ opening: undefined });
  }

  closePicker(): void {
    const opener = this.session.getState().picking?.opener;
    this.session.setState({ picking: undefined });
    this.release(opener);
  }

  /** Lists a library's sequences to pick from. */
  showPicker(library: Library): void {
    const before = this.session.getState().picking;
    this.session.setState({ picking: library, openError: undefined });
    this.release(before?.opener);
  }

  /** Goes back to having nothing open. */
  close(): void {
    this.cancel();
    this.closePicker();
    const { library } = this.session.getState();
    this.session.setState({
      library: undefined,
      recording: undefined,
      sequenceId: undefined,
      options: {},
      addOns: [],
      openError: undefined,
      wantedFolder: undefined,
      notices: [],
      playing: false,
    });
    this.engine.demand([]);
    this.release(library?.opener);
  }

  /** Collects something to open, such as the files of a drop, with the progress and the cancel of opening. */
  gather<T>(collect: Step<T>, open: (found: T) => void): void {
    // A failure is in the session already, and on the screen.
    this.attempt(undefined, async (progress, signal) => {
      const found = await collect(progress, signal);
      signal.throwIfAborted();
      open(found);
    }).catch(() => {});
  }

  /** Finds the sequences of a source and opens one, or leaves the choice to the picker. */
  openSource(source: Source, names: Pick<Library, "data" | "folder">, request: OpenRequest): Promise<void> {
    const opener = this.pool.createOpener(source);
    return this.attempt(opener, async (progress, signal) => {
      const sequences = await opener.list(progress);
      signal.throwIfAborted();
      const library = { opener, sequences, ...names };
      // Some tools write a space in a link as a plus.
      const spellings = [request.sequence, request.sequence?.replaceAll("+", " ")];
      const [named] = spellings.flatMap((spelling) =>
        spelling === undefined ? [] : (findSequence(sequences, spelling) ?? []),
      );
      if (request.sequence !== undefined && !named)
        notify(this.session, `There is no sequence "${request.sequence}" here.`);
      if (named) notify(this.session, ...notesOnCopies(request.sequence, named.id));
      if (named || sequences.length === 1 || request.takeFirst) {
        await this.show(library, (named ?? sequences[0]).id, request, progress, signal);
      } else {
        this.showPicker(library);
      }
    });
  }

  openSequence(library: Library, id: string, request: OpenRequest): Promise<void> {
    return this.attempt(library.opener, (progress, signal) => this.show(library, id, request, progress, signal));
  }

  /** Opens the same sequence again with some other choices, keeping the view. Undefined takes an answer back. */
  async reopen(
    changedOptions: Record<string, string | undefined> = {},
    more: Partial<OpenRequest> = {},
  ): Promise<void> {
    const { library, sequenceId, options, addOns } = this.session.getState();
    if (!library || sequenceId === undefined) return;
    const answers = Object.entries({ ...options, ...changedOptions }).flatMap(([key, answer]) =>
      answer === undefined ? [] : [[key, answer] as const],
    );
    const request = { options: Object.fromEntries(answers), addOns, settingsFor: keepingTheView, ...more };
    // A failure is in the session already, and on the screen.
    await this.openSequence(library, sequenceId, request).catch(() => {});
  }

  /** Tries all that has failed again. A host's files are listed anew, since one that was missing may be back. */
  retry(token?: string): void {
    const { library, recording, sequenceId, options, addOns } = this.session.getState();
    if (!library || !recording) return;
    const request = { sequence: sequenceId, options, addOns, settingsFor: keepingTheView };
    const { source } = library.opener;
    const again = source.kind === "urls" && token !== undefined ? { ...source, token } : source;
    // A failure is in the session already, and on the screen.
    this.openSource(again, { data: library.data, folder: library.folder }, request).catch(() => {});
  }

  private withKeptFile(addOn: GivenAddOn): GivenAddOn {
    const kept = this.keptFiles.find(({ digest }) => digest === addOn.digest);
    return kept && !addOn.source ? { ...addOn, source: kept.source } : addOn;
  }

  private keepFiles(addOns: readonly GivenAddOn[]): void {
    const files = addOns.filter(({ source, digest }) => source && digest);
    const older = this.keptFiles.filter((old) => !files.some(({ digest }) => digest === old.digest));
    this.keptFiles = [...files, ...older.slice(0, MOST_KEPT_FILES)];
  }

  private recover(): void {
    if (++this.recoveries <= MOST_RECOVERIES) this.reopen();
    else
      this.session.setState({
        openError: "The background workers keep stopping, perhaps for lack of memory. Reload the page.",
      });
  }

  /** Frees a source's worker, unless the open recording or the picker still uses it. */
  private release(opener: Opener | undefined): void {
    const { library, picking } = this.session.getState();
    if (opener !== library?.opener && opener !== picking?.opener) opener?.close();
  }

  private attempt(opener: Opener | undefined, step: Step): Promise<void> {
    const { session } = this;
    this.cancel();
    this.pool.prepare();
    const controller = new AbortController();
    const { signal } = controller;
    const progress = (message: string, done?: number): void => {
      if (!signal.aborted) session.setState({ opening: { message, done } });
    };
    session.setState({ opening: { message: "Opening" }, openError: undefined, playing: false });
    const done = step(progress, signal)
      .catch((error) => {
        if (!signal.aborted && !isAbort(error)) session.setState({ openError: messageOf(error) });
        throw error;
      })
      .finally(() => {
        if (signal.aborted) return;
        controller.abort();
        this.current = undefined;
        session.setState({ opening: undefined });
        this.release(opener);
      });
    const cancel = (): void => {
      controller.abort();
      opener?.cancelOpening();
      this.release(opener);
    };
    this.current = { cancel, done };
    return done;
  }

  private async show(
    library: Library,
    id: string,
    request: OpenRequest,
    ...[progress, signal]: Parameters<Step>
  ): Promise<void> {
    const { session, pool } = this;
    const { opener } = library;
    pool.preload(library.sequences.find((sequence) => sequence.id === id)?.reader ?? "");
    let { settingsFor } = request;
    const preview: Preview = async ({ recording }) => {
      if (signal.aborted) return;
      settingsFor = keepingTheView;
      await this.present(library, id, request, recording);
      await this.firstPicture();
    };
    let options = request.options ?? {};
    const addOns = (request.addOns ?? []).map((addOn) => this.withKeptFile(addOn));
    const open = (early?: Preview): Promise<OpenedOutline> =>
      opener.open(id, options, sendable(addOns, opener.source), progress, early);
    let { recording, notes } = await open(request.previews ? preview : undefined).catch(async (error) => {
      if (!request.optionsMayNotFit || Object.keys(options).length === 0 || signal.aborted) throw error;
      options = {};
      const opened = await open();
      return { ...opened, notes: [`The link's choices were left out: ${messageOf(error)}`, ...opened.notes] };
    });
    request.vet?.(recording);
    if (request.forgetsUnusedOptions && !signal.aborted) {
      const [had, has] = [session.getState().recording, recording].map((one) => one?.choices.map(({ key }) => key));
      const used = Object.entries(options).filter(([key]) => has?.includes(key) || !had?.includes(key));
      if (used.length < Object.keys(options).length) {
        options = Object.fromEntries(used);
        ({ recording, notes } = await open());
      }
    }
    signal.throwIfAborted();
    const fresh = addOns.filter((addOn) => !session.getState().addOns.includes(addOn));
    const shared = this.present(library, id, { ...request, options, addOns, settingsFor }, recording);
    this.keepFiles(addOns);
    notify(session, ...notes, ...failuresOf(fresh, addOns, recording));
    await shared;
    if (!signal.aborted) opener.rest();
  }

  /** Gives the first jobs the disk and the cores, for a moment at most. */
  private async firstPicture(): Promise<void> {
    for (let waitedMs = 0; waitedMs < FIRST_PICTURE_MS; waitedMs += POLL_MS) {
      await new Promise((resolve) => setTimeout(resolve, POLL_MS));
      if (this.engine.pending === 0) return;
    }
  }

  /** Shows what the library's opener holds. Resolves when every worker has it. */
  private async present(library: Library, id: string, request: OpenRequest, recording: Outline): Promise<void> {
    const { session, settings, pool } = this;
    const { opener } = library;
    const { options = {}, addOns = [] } = request;
    const before = session.getState();
    // From here on nothing waits, so no job of the old recording can reach a worker that holds the new one.
    this.engine.reset(recording);
    pool.depth = opener.source.kind === "urls" ? 8 : 4;
    const shared = pool.adopt(opener.link);
    settings.replace(request.settingsFor(recording, settings.layers));
    session.setState({
      library,
      recording,
      sequenceId: id,
      options,
      addOns,
      picking: undefined,
      wantedFolder: undefined,
      failures: [],
      frameWarnings: [],
    });
    for (const old of [before.library, before.picking]) this.release(old?.opener);
    await pool.adopted;
    await shared;
  }
}
