import { InputError } from "../../errors";
import { isRegion, S3_HOST } from "../s3Region";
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
      return pageOf((await fetchText({ url: `${base}/?list-type=2&${queryOf(scope)}`, signal })).text, folder);
    },
  };
}

function bucketIn(name: string, region: string | undefined): Host {
  if (region !== undefined && !isRegion(region)) {
    throw new InputError(`s3://${name}`, `"${region}" is not a region; write it like eu-south-1`);
  }
  const endpoint = region ? `s3.${region}.amazonaws.com${region.startsWith("cn-") ? ".cn" : ""}` : "s3.amazonaws.com";
  // Amazon's certificate does not cover a bucket with dots in its name as a host name.
  return bucket(name, name.includes(".") ? `https://${endpoint}/${name}` : `https://${name}.${endpoint}`);
}

/** `region` replaces the one that the address implies. */
export function s3Address(url: URL, region?: string): Address | undefined {
  const path = splitPath(url.pathname);
  const isFolder = url.pathname.endsWith("/");
  if (url.protocol === "s3:") {
    return { host: bucketIn(url.hostname, region ?? url.searchParams.get("region") ?? undefined), path, isFolder };
  }
  const match = S3_HOST.exec(url.hostname);
  if (!match || url.hostname.includes("s3-website")) return undefined;
  const name = match[1] ?? path.shift();
  if (!name) return undefined;
  // S3 reads a plus in a path as a space, and its console writes spaces so.
  const key = splitPath(url.pathname.replaceAll("+", " ")).slice(match[1] ? 0 : 1);
  if (region) {
    const host = bucketIn(name, region);
    return { host, path: key, isFolder, exactUrl: host.fileUrl(key) + url.search };
  }
  const host = bucket(name, match[1] ? url.origin : `${url.origin}/${name}`);
  return { host, path: key, isFolder, exactUrl: url.origin + url.pathname + url.search };
}
