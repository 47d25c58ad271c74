import { nextTask } from "../../../io/concurrency";
import { InputError, messageOf } from "../../../io/errors";
import { baseName, type FileRef } from "../../../io/file";
import { rethrowUnlessDamage } from "../../../io/passing";
import type { OpenContext } from "../../format";
import { type ChannelInfo, HEAD_BYTES, type Place, type Receiver, type Scan } from "../containers/container";
import { fileOf, readPlace } from "../containers/places";
import { readContainer } from "../containers/readContainer";
import { decodeMessage, hasHead } from "../encodings/decode";
import { schemaOf } from "../encodings/definitions";
import { plainType, type Schema } from "../encodings/schema";
import { isPacked, unpackMessage } from "../payloads";
import { Contents, FIRST_CHUNKS_BYTES, type TopicNote } from "./contents";
import { isLatchedTopic, kindOf } from "./messageKinds";

/** Is told often, once every topic has spoken, what has been gathered, over how long a time, and what share of the bag that is. */
export type OnStart = (contents: Contents, loggedUs: number, done: number) => Promise<void>;

/** A topic that has been silent for this long is not waited for, unless it holds transforms. */
const PATIENCE_US = 1e6;
const LONGEST_JOINT_US = 5e6;
const BUSY_MS = 30;
const MOST_PROBLEMS_PER_FILE = 5;
const IGNORING: Receiver = { needs: "nothing", isLatched: false, receive: () => {} };

class Scanner {
  readonly contents = new Contents();
  private readonly schemas = new Map<string, Promise<Schema>>();
  /** Undefined without an index. */
  private expectsLatched: boolean | undefined;
  /** The first and the latest log time of a frame. */
  private loggedUs: [number, number] | undefined;
  /** The file of the latest frame. */
  private framePath = "";
  private restedAt = performance.now();

  constructor(
    private readonly files: FileRef[],
    private readonly context: OpenContext,
    private readonly onStart: OnStart,
  ) {}

  async run(): Promise<Contents> {
    const { files, context } = this;
    const failures: string[] = [];
    for (const [at, file] of files.entries()) {
      const damages: string[] = [];
      const scan: Scan = {
        signal: context.signal,
        open: (channel) => this.open(channel),
        progress: (done) => this.report(file, (at + done) / files.length),
        offer: (key, records) => this.keep(key, records),
        expectLatched: (expected) => {
          this.expectsLatched = expected;
        },
        damage: (cause) => damages.push(`${file.path}: ${cause}.`),
      };
      context.progress(`Reading ${baseName(file.path)}`, at / files.length);
      try {
        await readContainer(file, scan);
      } catch (error) {
        rethrowUnlessDamage(error, context.signal);
        failures.push((error instanceof InputError ? error : new InputError(file.path, messageOf(error))).message);
      }
      const more = damages.splice(MOST_PROBLEMS_PER_FILE).length;
      if (more > 0) damages.push(`${file.path}: it is damaged in ${more} more places.`);
      damages.forEach(context.problem);
      this.contents.damage ??= damages[0];
    }
    if (failures.length === files.length) throw new Error(failures[0]);
    failures.forEach(context.problem);
    return this.contents;
  }

  private keep(key: string, records: Uint8Array): void {
    const { firstChunks } = this.contents;
    if (firstChunks.bytes + records.length <= FIRST_CHUNKS_BYTES) firstChunks.set(key, records);
  }

  /** Whether every topic that bears on the first frames has spoken. */
  private hasHeardAll(elapsedUs: number): boolean {
    const awaited = [...this.contents.topics.values()].filter(({ isAwaited }) => isAwaited);
    if (this.expectsLatched || awaited.some(({ type }) => /tfMessage|FrameTransform/i.test(type))) return false;
    return elapsedUs >= PATIENCE_US || (this.expectsLatched === false && awaited.length === 0);
  }

  private noteFrame(file: FileRef, logUs: number): void {
    if (file.path !== this.framePath) this.checkJoint(file, logUs);
    this.framePath = file.path;
    this.loggedUs = [this.loggedUs?.[0] ?? logUs, logUs];
  }

  /** Parts that neither meet nor follow one another are probably separate recordings. */
  private checkJoint(file: FileRef, logUs: number): void {
    const stepUs = logUs - (this.loggedUs?.[1] ?? logUs);
    if (Math.abs(stepUs) <= LONGEST_JOINT_US) return;
    const when = `${Math.round(Math.abs(stepUs) / 1e6)} s ${stepUs > 0 ? "after" : "before"}`;
    this.context.problem(
      `${file.path}: it begins ${when} the end of the part before it. If it is another recording, open it by itself.`,
    );
  }

  private async report(file: FileRef, done: number): Promise<void> {
    const { loggedUs } = this;
    if (loggedUs && this.hasHeardAll(loggedUs[1] - loggedUs[0]))
      await this.onStart(this.contents, loggedUs[1] - loggedUs[0], done);
    if (performance.now() - this.restedAt < BUSY_MS) return;
    this.context.progress(`Reading ${baseName(file.path)}`, done);
    await nextTask();
    this.context.signal?.throwIfAborted();
    this.restedAt = performance.now();
  }

  /** Parsing a definition is slow, and most are shared by several channels. */
  private schemaOf(info: ChannelInfo): Promise<Schema> {
    const key = [info.type, info.encoding, info.schemaEncoding, new TextDecoder("latin1").decode(info.schema)].join(
      "\0",
    );
    const schema = this.schemas.get(key) ?? schemaOf(info);
    this.schemas.set(key, schema);
    return schema;
  }

  private async open(info: ChannelInfo): Promise<Receiver> {
    const { contents } = this;
    const { topic, type } = info;
    const note: TopicNote = contents.topics.get(topic) ?? { type, failures: 0 };
    contents.topics.set(topic, note);
    if (plainType(note.type) !== plainType(type)) {
      this.context.problem(`${topic} has messages of two types. Those of ${type} are left out.`);
      return IGNORING;
    }
    const kind = kindOf(type);
    if (!kind) {
      const isRaw = /packet|velodyne_msgs|pandar/i.test(type);
      note.unused = isRaw ? "raw packets, which only their driver can decode" : "";
      return IGNORING;
    }
    let schema: Schema;
    try {
      schema = await this.schemaOf(info);
    } catch (error) {
      rethrowUnlessDamage(error, this.context.signal);
      // A parser's complaint goes on for pages.
      note.unused = messageOf(error).split("\n")[0].slice(0, 200);
      this.context.problem(`${topic} (${type}) cannot be read: ${note.unused}.`);
      return IGNORING;
    }
    note.isAwaited ??= true;
    const channel = { topic, schema };
    const takesHeads = kind.headOnly === true && hasHead(schema);
    const fail = (error: unknown): void => {
      note.failures++;
      note.failure ??= messageOf(error);
    };
    const receive = (logUs: number, bytes: Uint8Array, place: Place): void => {
      try {
        const message = decodeMessage(schema, takesHeads ? bytes.subarray(0, HEAD_BYTES) : bytes, takesHeads);
        if (kind.headOnly || kind.isVideo) this.noteFrame(fileOf(place), logUs);
        kind.gather(contents, { topic, logUs, message, ref: { channel, place } });
        note.isAwaited = false;
      } catch (error) {
        fail(error);
      }
    };
    const { signal } = this.context;
    const receivePacked = async (logUs: number, bytes: Uint8Array, place: Place): Promise<void> => {
      try {
        const whole =
          bytes.length < place.length ? await readPlace(place, { signal, cache: contents.firstChunks }) : bytes;
        receive(logUs, await unpackMessage(whole), place);
      } catch (error) {
        rethrowUnlessDamage(error, signal);
        fail(error);
      }
    };
    return {
      needs: takesHeads ? "head" : "all",
      isLatched: isLatchedTopic(topic),
      receive: (logUs, bytes, place) => (isPacked(schema, bytes) ? receivePacked : receive)(logUs, bytes, place),
    };
  }
}

/** Goes through a bag once, for the stamps of its frames and for all of its small messages. */
export function scanBag(files: FileRef[], context: OpenContext, onStart: OnStart): Promise<Contents> {
  return new Scanner(files, context, onStart).run();
}
