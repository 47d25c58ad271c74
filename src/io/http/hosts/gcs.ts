import { InputError } from "../../errors";
import { isPresigned } from "../presigned";
import {
  type Address,
  entryOfKey,
  fetchText,
  type Host,
  jsonOf,
  type Page,
  prefixOf,
  queryOf,
  splitPath,
} from "./host";

const API_HOST = "storage.googleapis.com";

interface Objects {
  items?: { name: string; size: string }[];
  prefixes?: string[];
  nextPageToken?: string;
}

/** Through the JSON API, which needs no CORS rule on the bucket. */
function bucket(name: string): Host {
  const objects = `https://${API_HOST}/storage/v1/b/${encodeURIComponent(name)}/o`;
  return {
    name,
    listsDeep: true,
    fileUrl: (path) => `${objects}/${encodeURIComponent(path.join("/"))}?alt=media`,
    async listPage({ folder, deep, after, signal }): Promise<Page> {
      const query = queryOf({
        prefix: prefixOf(folder),
        delimiter: deep ? undefined : "/",
        pageToken: after,
        fields: "items(name,size),prefixes,nextPageToken",
      });
      const page = jsonOf<Objects>((await fetchText({ url: `${objects}?${query}`, signal })).text);
      if (!page) throw new InputError(objects, "the answer is not a listing");
      const files = (page.items ?? []).map((item) => entryOfKey(folder, item.name, Number(item.size)));
      const folders = (page.prefixes ?? []).map((prefix) => entryOfKey(folder, prefix));
      return { entries: [...files, ...folders], next: page.nextPageToken };
    },
  };
}

/** The bucket's name, followed by the key. */
function bucketPath({ protocol, hostname, pathname }: URL): string | undefined {
  if (protocol === "gs:") return hostname + pathname;
  if (hostname.endsWith(`.${API_HOST}`)) return hostname.slice(0, -API_HOST.length - 1) + pathname;
  if (hostname === "console.cloud.google.com") return /^\/storage\/browser\/(?:_details\/)?([^;]+)/.exec(pathname)?.[1];
  if (hostname !== API_HOST && hostname !== "storage.cloud.google.com") return undefined;
  const api = /^(?:\/download)?\/storage\/v1\/b\/([^/]+)\/o\/(.*)/.exec(pathname);
  return api ? `${api[1]}/${api[2].replace(/%2F/gi, "/")}` : pathname;
}

export function gcsAddress(url: URL): Address | undefined {
  const [name, ...path] = splitPath(bucketPath(url) ?? "");
  if (!name) return undefined;
  const exactUrl = isPresigned(url.href) || url.searchParams.has("generation") ? url.href : undefined;
  return { host: bucket(name), path, isFolder: url.pathname.endsWith("/"), exactUrl };
}
