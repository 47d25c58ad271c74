import { InputError } from "../../errors";
import { RefusedError } from "../failures";
import {
  type Address,
  encodePath,
  entryOfKey,
  fetchText,
  type Host,
  type Page,
  type Parts,
  prefixOf,
  queryOf,
  splitPath,
  unescapeMarkup,
} from "./host";

const S3_HOST = /^(?:(.+)\.)?s3(?:[.-][a-z0-9-]+){0,2}\.amazonaws\.com(?:\.cn)?$/;

function elements(xml: string, name: string): string[] {
  return xml
    .split(`<${name}>`)
    .slice(1)
    .map((rest) => rest.split(`</${name}>`, 1)[0]);
}

function textOf(xml: string, name: string): string {
  return unescapeMarkup(elements(xml, name)[0] ?? "");
}

/** The answer to ListObjectsV2. */
function pageOf(xml: string, folder: Parts): Page {
  const files = elements(xml, "Contents").map((item) =>
    entryOfKey(folder, textOf(item, "Key"), Number(textOf(item, "Size"))),
  );
  const folders = elements(xml, "CommonPrefixes").map((item) => entryOfKey(folder, textOf(item, "Prefix")));
  return { entries: [...files, ...folders], next: textOf(xml, "NextContinuationToken") || undefined };
}

function bucket(name: string, base: string): Host {
  return {
    name,
    listsDeep: true,
    fileUrl: (path) => `${base}/${encodePath(path)}`,
    async listPage({ folder, deep, after, signal }): Promise<Page> {
      const scope = { prefix: prefixOf(folder), delimiter: deep ? undefined : "/", "continuation-token": after };
      try {
        return pageOf((await fetchText({ url: `${base}/?list-type=2&${queryOf(scope)}`, signal })).text, folder);
      } catch (error) {
        if (!(error instanceof RefusedError) || error.status !== 301) throw error;
        throw new InputError(base, `the bucket is in another region; use https://s3.REGION.amazonaws.com/${name}/...`);
      }
    },
  };
}

export function s3Address(url: URL): Address | undefined {
  const path = splitPath(url.pathname);
  const isFolder = url.pathname.endsWith("/");
  if (url.protocol === "s3:") {
    // Amazon's certificate does not cover a bucket with dots in its name as a host name.
    const name = url.hostname;
    const base = name.includes(".") ? `https://s3.amazonaws.com/${name}` : `https://${name}.s3.amazonaws.com`;
    return { host: bucket(name, base), path, isFolder };
  }
  const match = S3_HOST.exec(url.hostname);
  if (!match || url.hostname.includes("s3-website")) return undefined;
  const name = match[1] ?? path.shift();
  if (!name) return undefined;
  // S3 reads a plus in a path as a space, and its console writes spaces so.
  const key = splitPath(url.pathname.replaceAll("+", " ")).slice(match[1] ? 0 : 1);
  const host = bucket(name, match[1] ? url.origin : `${url.origin}/${name}`);
  return { host, path: key, isFolder, exactUrl: url.origin + url.pathname + url.search };
}
