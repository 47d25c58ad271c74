import { mapLimited } from "../../../io/concurrency";
import { InputError, messageOf, naming } from "../../../io/errors";
import { describeFailedDownload } from "../../../io/failedDownloads";
import { baseName, type FileRef } from "../../../io/file";
import { joinPath } from "../../../io/folder";
import { rethrowUnlessDamage } from "../../../io/passing";
import { decodeText, parseJson } from "../../text/text";
import type { ArrayRef } from "./array";
import type { KeyStore } from "./keys";
import { type Codec, chunkGrid, parseV2Array, parseV3Array } from "./layout";
import { unpackCbor } from "./packed";

export type Attributes = Record<string, unknown>;

interface V3Node {
  node_type?: string;
  attributes?: Attributes;
  consolidated_metadata?: { metadata?: Record<string, unknown> };
}

/** By key in v2 (`a/b/.zattrs`), and by node in v3 (`a/b`, with "" for the root). */
interface Documents {
  version: 2 | 3;
  entries: Record<string, unknown>;
}

function parentOf(path: string): string {
  return path.slice(0, Math.max(0, path.lastIndexOf("/")));
}

/** The metadata of a whole zarr store, v2 or v3. */
export class Hierarchy {
  private childNames: Map<string, string[]> | undefined;
  /** Equal lists of codecs are one object, which crosses to a worker once. */
  private readonly codecLists = new Map<string, Codec[]>();

  constructor(
    readonly keys: KeyStore,
    private readonly documents: Documents,
  ) {}

  /** A node's path with the store's, for messages. */
  nameOf(path: string): string {
    return joinPath(this.keys.path, path);
  }

  attributes(path: string): Attributes {
    const { version, entries } = this.documents;
    const found =
      version === 2 ? entries[joinPath(path, ".zattrs")] : (entries[path] as V3Node | undefined)?.attributes;
    return (found ?? {}) as Attributes;
  }

  /** The groups and arrays in a group. */
  children(path: string): string[] {
    this.childNames ??= this.indexChildren();
    return this.childNames.get(path) ?? [];
  }

  hasArray(path: string): boolean {
    return this.arrayDocument(path) !== undefined;
  }

  /**
   * Where an array's chunks lie. `sparse` allows for the chunks that zarr v3 does not write because they hold only the
   * fill value; in a folder those cannot be told from chunks that were lost, so there they stay an error.
   */
  async array(path: string, sparse = false): Promise<ArrayRef> {
    const name = this.nameOf(path);
    try {
      const document = this.arrayDocument(path);
      if (!document) throw new Error("the array is missing");
      const { version } = this.documents;
      const parsed = version === 2 ? parseV2Array(document) : parseV3Array(document);
      const { type, shape, chunkShape } = parsed;
      const chunks: (FileRef | undefined)[] = [];
      for (const place of chunkGrid(parsed)) chunks.push(await this.keys.locate(`${path}/${parsed.chunkKey(place)}`));
      const array: ArrayRef = { path: name, type, shape, chunkShape, codecs: this.shared(parsed.codecs), chunks };
      if (sparse && version === 3 && this.keys.archive) array.fillValue = parsed.fillValue;
      return array;
    } catch (error) {
      throw error instanceof InputError ? error : new InputError(name, messageOf(error));
    }
  }

  private arrayDocument(path: string): unknown {
    const { version, entries } = this.documents;
    if (version === 2) return entries[`${path}/.zarray`];
    return (entries[path] as V3Node | undefined)?.node_type === "array" ? entries[path] : undefined;
  }

  private shared(codecs: Codec[]): Codec[] {
    const key = codecs.length > 0 ? JSON.stringify(codecs) : "";
    if (!this.codecLists.has(key)) this.codecLists.set(key, codecs);
    return this.codecLists.get(key) ?? codecs;
  }

  private indexChildren(): Map<string, string[]> {
    const { version, entries } = this.documents;
    const index = new Map<string, string[]>();
    for (const key in entries) {
      if (version === 2 && key.endsWith(".zattrs")) continue;
      const node = version === 2 ? parentOf(key) : key;
      if (node === "") continue;
      const parent = parentOf(node);
      const siblings = index.get(parent);
      if (siblings) siblings.push(baseName(node));
      else index.set(parent, [baseName(node)]);
    }
    return index;
  }
}

export async function readDocument(keys: KeyStore, key: string, signal?: AbortSignal): Promise<unknown> {
  const bytes = await keys.read(key, signal);
  return bytes && naming(joinPath(keys.path, key), () => parseJson(decodeText(bytes)));
}

/** The root's attributes without the rest of the metadata; undefined where there is no zarr store. */
export async function readRootAttributes(keys: KeyStore, signal?: AbortSignal): Promise<Attributes | undefined> {
  const v2 = (await readDocument(keys, ".zattrs", signal)) as Attributes | undefined;
  return v2 ?? ((await readDocument(keys, "zarr.json", signal)) as V3Node | undefined)?.attributes;
}

async function readPacked(keys: KeyStore, key: string, signal?: AbortSignal): Promise<unknown> {
  const bytes = await keys.read(key, signal);
  try {
    return bytes && (await unpackCbor(bytes, key.endsWith(".xz") ? "xz" : "zlib"));
  } catch (error) {
    const cause = (bytes && describeFailedDownload(bytes)) ?? `it is damaged (${messageOf(error)})`;
    throw new InputError(joinPath(keys.path, key), cause);
  }
}

async function readConsolidated(keys: KeyStore, signal?: AbortSignal): Promise<Documents | undefined> {
  const root = (await readPacked(keys, "zarr.json.cbor.zlib", signal)) as V3Node | undefined;
  const nodes = root?.consolidated_metadata?.metadata;
  if (nodes) return { version: 3, entries: Object.assign(nodes, { "": { attributes: root.attributes } }) };
  const v2 = (await readPacked(keys, ".zmetadata.cbor.xz", signal)) as { metadata?: Attributes } | undefined;
  return v2?.metadata && { version: 2, entries: v2.metadata };
}

async function readSingly(keys: KeyStore, report: (message: string) => void, signal?: AbortSignal): Promise<Documents> {
  const version = (await keys.read("zarr.json", signal)) ? 3 : 2;
  if (version === 2 && !(await keys.read(".zattrs", signal))) {
    throw new Error(
      "its metadata files (.zattrs, .zarray) are missing. Safari, and some folder pickers, servers and copy commands, " +
        "leave out names that begin with a dot. Open the folder with the rigscope command, drop a zip of it on the " +
        "page, or drop the folder in Chrome, Edge or Firefox",
    );
  }
  const names = (await keys.documentKeys(signal)).filter((key) => key.endsWith("zarr.json") === (version === 3));
  const documents = await mapLimited(names, 16, (key) =>
    readDocument(keys, key, signal).catch((error: unknown) => {
      rethrowUnlessDamage(error, signal);
      report(messageOf(error));
    }),
  );
  // In the order of the keys and not of the answers, because it becomes the order of a cloud's fields.
  const entries: Record<string, unknown> = Object.create(null);
  names.forEach((key, at) => {
    if (documents[at]) entries[version === 3 ? parentOf(key) : key] = documents[at];
  });
  if (version === 2) addImpliedGroups(entries);
  return { version, entries };
}

/** A `.zgroup` says only that its group exists, so these are implied rather than read. */
function addImpliedGroups(entries: Record<string, unknown>): void {
  for (const key of Object.keys(entries)) {
    for (let node = parentOf(key); node !== ""; node = parentOf(node)) {
      if (!entries[`${node}/.zarray`]) entries[`${node}/.zgroup`] = {};
    }
  }
}

/** Reads the consolidated metadata, or else every document singly. Damage that can be worked around goes to `report`. */
export function openHierarchy(
  keys: KeyStore,
  report: (message: string) => void,
  signal?: AbortSignal,
): Promise<Hierarchy> {
  return naming(keys.path, async () => {
    const consolidated = await readConsolidated(keys, signal).catch((error: unknown) => {
      rethrowUnlessDamage(error, signal);
      report(`${messageOf(error)}. The single metadata files are read instead.`);
      return undefined;
    });
    return new Hierarchy(keys, consolidated ?? (await readSingly(keys, report, signal)));
  });
}
