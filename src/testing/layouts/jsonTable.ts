import * as v from "valibot";
import { openContext } from "../../formats/discover";
import { JsonTable } from "../../formats/nuscenes/jsonTable";
import { blobFile } from "../../io/file";

export const RECORD = v.looseObject({ token: v.string() });

export async function select(content: string | Uint8Array, blockBytes: number, wanted?: Set<string>) {
  const problems: string[] = [];
  const table = new JsonTable(blobFile("t.json", new Blob([content as BlobPart])), RECORD, "token", blockBytes);
  return { records: await table.select(openContext({}, problems), wanted), problems };
}

export const numbered = (count: number) => Array.from({ length: count }, (_, at) => ({ token: `t${at}`, at }));
