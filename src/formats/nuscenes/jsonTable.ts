import type * as v from "valibot";
import { checked } from "../../codecs/text/json";
import { decodeText, detectEncoding, parseJson } from "../../codecs/text/text";
import { messageOf, naming } from "../../io/errors";
import { baseName, blobFile, type FileRef, fileSize, readFile, readRange } from "../../io/file";
import { attempt, type OpenContext } from "../format";
import { jsonBlocks } from "./jsonBlocks";

interface IndexedBlock {
  offset: number;
  length: number;
  /** A hash of each record's key. */
  hashes: Int32Array;
}

const utf8 = new TextDecoder();

/** FNV-1a. A collision only costs the reading of one more block. */
function hashOf(text: string): number {
  let hash = 0x811c9dc5 | 0;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return hash;
}

async function asUtf8(file: FileRef, signal?: AbortSignal): Promise<FileRef> {
  if (detectEncoding(await readRange(file, 0, 4, signal)) === "utf-8") return file;
  return blobFile(file.path, new Blob([decodeText(await readFile(file, signal))]));
}

/**
 * A JSON array of records, looked up by one key. It may be larger than any string: the first look-up streams it and
 * notes which keys lie in which block, and later ones read only the blocks that they need.
 */
export class JsonTable<Schema extends v.GenericSchema> {
  private index: { source: FileRef; blocks: IndexedBlock[] } | undefined;

  constructor(
    readonly file: FileRef,
    private readonly schema: Schema,
    private readonly key = "token",
    private readonly blockBytes = 2 << 20,
  ) {}

  /** The records whose key is wanted, or all. What is damaged is reported, and the rest is returned. */
  async select(context: OpenContext, wanted?: ReadonlySet<string>): Promise<v.InferOutput<Schema>[]> {
    const records: v.InferOutput<Schema>[] = [];
    const faults: string[] = [];
    const take = (text: string): void => {
      for (const record of this.guarded(faults, () => parseJson(`[${text}]`) as Record<string, unknown>[]) ?? []) {
        if (wanted && !wanted.has(String(record?.[this.key] ?? ""))) continue;
        const valid = this.guarded(faults, () => checked(this.schema, record));
        if (valid !== undefined) records.push(valid);
      }
    };
    await attempt(context, () =>
      naming(this.file.path, async () => {
        for await (const text of this.blocksWith(wanted, context)) take(text);
      }),
    );
    if (faults.length > 0) {
      const count = faults.length > 1 ? `in ${faults.length} places, first` : "in one place";
      context.problem(`${this.file.path}: records are left out ${count}: ${faults[0]}`);
    }
    return records;
  }

  private guarded<T>(faults: string[], step: () => T): T | undefined {
    try {
      return step();
    } catch (error) {
      faults.push(messageOf(error));
      return undefined;
    }
  }

  private async *blocksWith(wanted: ReadonlySet<string> | undefined, context: OpenContext): AsyncGenerator<string> {
    const { signal } = context;
    const hashes = wanted && new Set([...wanted].map(hashOf));
    const needed = (block: IndexedBlock): boolean => !hashes || block.hashes.some((hash) => hashes.has(hash));
    const message = `Reading ${baseName(this.file.path)}`;
    if (this.index) {
      const { source } = this.index;
      const blocks = this.index.blocks.filter(needed);
      for (const [at, { offset, length }] of blocks.entries()) {
        context.progress(message, at / blocks.length);
        yield utf8.decode(await readRange(source, offset, length, signal));
      }
      return;
    }
    const source = await asUtf8(this.file, signal);
    const size = await fileSize(source, signal);
    const keyValue = new RegExp(`"${this.key}"\\s*:\\s*(?:"([^"]*)"|null)`, "g");
    const blocks: IndexedBlock[] = [];
    for await (const { offset, bytes } of jsonBlocks(source, this.blockBytes, signal)) {
      context.progress(message, offset / size);
      const text = utf8.decode(bytes);
      const keys = Int32Array.from(text.matchAll(keyValue), (match) => hashOf(match[1] ?? ""));
      const block = { offset, length: bytes.length, hashes: keys };
      blocks.push(block);
      if (needed(block)) yield text;
    }
    this.index = { source, blocks };
  }
}
