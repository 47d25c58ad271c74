import { InputError } from "../../errors";
import { HUGGING_FACE, isHuggingFace } from "../failures";
import { shownAddress } from "../remoteFile";
import {
  type Address,
  encodePath,
  entryOfKey,
  fetchText,
  type Host,
  jsonOf,
  type Page,
  type Parts,
  splitPath,
} from "./host";

const HOST_NAMES = ["huggingface.co", "www.huggingface.co", "hf.co"];
const VIEWS = ["blob", "tree", "resolve", "raw"];

interface TreeItem {
  type: string;
  path: string;
  size?: number;
}

function dataset(repository: Parts, revision: string): Host {
  const at = (root: string, view: string, path: Parts): string =>
    `${HUGGING_FACE}/${root}/${encodePath([...repository, view, revision, ...path])}`;
  return {
    name: repository[repository.length - 1],
    listsDeep: true,
    fileUrl: (path) => at("datasets", "resolve", path),
    async listPage({ folder, deep, after, token, signal }): Promise<Page> {
      const url = after ?? at("api/datasets", "tree", folder) + (deep ? "?recursive=true" : "");
      const { text, headers } = await fetchText({ url, token, signal });
      const items = jsonOf<TreeItem[]>(text);
      const next = /<([^>]+)>;\s*rel="next"/.exec(headers.get("Link") ?? "")?.[1];
      if (!Array.isArray(items) || (next && !isHuggingFace(next))) {
        throw new InputError(shownAddress(url), "the answer is not a listing");
      }
      return {
        entries: items.map((item) => entryOfKey(folder, item.path + (item.type === "file" ? "" : "/"), item.size)),
        next,
      };
    },
  };
}

/** Revisions such as `refs/pr/3` appear in addresses with their slashes. */
function splitRevision(rest: Parts): [string, Parts] {
  const length = rest[0] === "refs" ? 3 : 1;
  return [rest.slice(0, length).join("/") || "main", rest.slice(length)];
}

/** A dataset's page, or a `blob`, `tree`, `resolve` or `hf://datasets/` address within it. */
export function huggingFaceAddress(url: URL): Address | undefined {
  const isShort = url.protocol === "hf:";
  if (!isShort && !HOST_NAMES.includes(url.hostname)) return undefined;
  const [kind, ...parts] = splitPath(isShort ? url.hostname + url.pathname : url.pathname);
  if (kind !== "datasets" || parts.length < 2) {
    throw new InputError(shownAddress(url.href), `only datasets are read: ${HUGGING_FACE}/datasets/OWNER/NAME`);
  }
  const [owner, name, ...rest] = parts;
  if (isShort) {
    const [bareName, stated = "main"] = name.split("@");
    const [revision, path] = splitRevision([stated, ...rest]);
    return { host: dataset([owner, bareName], revision), path, isFolder: url.pathname.endsWith("/") };
  }
  const [revision, path] = splitRevision(VIEWS.includes(rest[0]) ? rest.slice(1) : []);
  return { host: dataset([owner, name], revision), path, isFolder: rest[0] === "tree" || url.pathname.endsWith("/") };
}
