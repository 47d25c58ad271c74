import { MissingFileError } from "../../errors";
import { parseUrl } from "../../urls";
import { decodeLeniently, shownAddress } from "../remoteFile";
import {
  type Address,
  type Entry,
  encodePath,
  fetchText,
  type Host,
  jsonOf,
  type Page,
  splitPath,
  unescapeMarkup,
} from "./host";

/** The JSON of nginx and of `rigscope serve`. */
function jsonEntries(text: string): Entry[] | undefined {
  const items = jsonOf<{ name?: unknown; type?: unknown; size?: unknown }[]>(text);
  if (!Array.isArray(items) || !items.every((item) => typeof item?.name === "string")) return undefined;
  return items.map(({ name, type }) => ({ parts: [String(name)], isFolder: type === "directory" }));
}

/** The links of a page that lead to the folder's own children, which leaves out sorting, the parent and other sites. */
function linkedEntries(html: string, pageUrl: string): Entry[] | undefined {
  const page = new URL(pageUrl);
  const entries: Entry[] = [];
  for (const [, double, single] of html.matchAll(/<a\s(?:[^<>]{0,500}?\s)?href=(?:"([^"<]*)"|'([^'<]*)')/gi)) {
    const href = unescapeMarkup(double ?? single);
    const link = parseUrl(href, pageUrl);
    if (link?.origin !== page.origin) continue;
    const [, above, name, slash] = /^(.*\/)([^/]+)(\/?)$/.exec(link.pathname) ?? [];
    if (name && decodeLeniently(above) === decodeLeniently(page.pathname)) {
      entries.push({ parts: [decodeLeniently(name)], isFolder: slash === "/" });
    }
  }
  return entries.length > 0 || /<title>\s*(Index of|Directory listing)/i.test(html) ? entries : undefined;
}

export function parseListing(text: string, pageUrl: string): Entry[] | undefined {
  return jsonEntries(text) ?? linkedEntries(text, pageUrl);
}

function site({ origin, hostname }: URL): Host {
  const fileUrl = (path: string[]): string => `${origin}/${encodePath(path)}`;
  return {
    name: hostname,
    hidesDotFiles: true,
    fileUrl,
    async listPage({ folder, signal }): Promise<Page> {
      const url = fileUrl([...folder, ""]);
      const answer = await fetchText({ url, signal });
      const entries = parseListing(answer.text, answer.url);
      if (!entries) throw new MissingFileError(shownAddress(url), "the server's answer is not a listing");
      return { entries };
    },
  };
}

/** Any web server. */
export function siteAddress(url: URL): Address {
  const exactUrl = url.origin + url.pathname + url.search;
  return { host: site(url), path: splitPath(url.pathname), isFolder: url.pathname.endsWith("/"), exactUrl };
}
