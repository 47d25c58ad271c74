import { proxy } from "comlink";
import type { OpenOptions } from "../formats/format";
import { archiveKind } from "../io/archives/archives";
import type { SentAddOn } from "./sentAddOn";
import type { OpenedOutline, Preview, SequenceSummary } from "./service";
import type { Progress } from "./tasks";
import type { WorkerLink } from "./workerLink";

export type Source =
  | { kind: "urls"; urls: string[]; token?: string }
  /** Each path runs from the top of what was dropped. */
  | { kind: "files"; paths: string[]; files: File[] };

/** Files per message, so that handing over a huge folder never holds up the page. */
const BATCH = 2000;

/** The worker that knows a source's sequences and opens them. */
export class Opener {
  link: WorkerLink;
  /** What went wrong while the sequences were listed. */
  problems: string[] = [];
  private sequences: SequenceSummary[] | undefined;

  constructor(
    readonly source: Source,
    private readonly startWorker: () => WorkerLink,
  ) {
    this.link = startWorker();
  }

  async list(progress: Progress): Promise<SequenceSummary[]> {
    if (!this.link.alive) {
      this.link = this.startWorker();
      this.sequences = undefined;
    }
    if (this.sequences) return this.sequences;
    const { source, link } = this;
    for (let at = 0; source.kind === "files" && at < source.files.length; at += BATCH) {
      if (at > 0) progress(`Taking in ${source.files.length.toLocaleString("en-US")} files`, at / source.files.length);
      await link.call((service) =>
        service.addFiles(source.paths.slice(at, at + BATCH), source.files.slice(at, at + BATCH)),
      );
    }
    const [urls, token] = source.kind === "urls" ? [source.urls, source.token] : [[]];
    const listing = await link.call((service) => service.discover(urls, token, proxy(progress)));
    this.sequences = listing.sequences;
    this.problems = listing.problems;
    return this.sequences;
  }

  async open(
    id: string,
    options: OpenOptions,
    addOns: SentAddOn[],
    progress: Progress,
    preview?: Preview,
  ): Promise<OpenedOutline> {
    await this.list(progress);
    return this.link.call((service) =>
      service.open(id, options, addOns, proxy(progress), preview && proxy(preview)),
    ) as Promise<OpenedOutline>;
  }

  cancelOpening(): void {
    this.link.call((service) => service.cancelOpening()).catch(() => {});
  }

  /** Opening leaves much garbage that an idle worker never collects, so it ends where starting again costs little. */
  rest(): void {
    const { source } = this;
    const few = source.kind === "files" && source.files.length <= BATCH && !source.paths.some(archiveKind);
    if (few && this.sequences?.length === 1) this.close();
  }

  close(): void {
    this.link.stop();
  }
}
