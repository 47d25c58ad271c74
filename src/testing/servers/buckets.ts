import { childrenOf, type Files, sendContent, startServer } from "./dataHost";

const PAGE = 3;

function pageOf(files: Files, query: URLSearchParams, tokenKey: string) {
  const prefix = query.get("prefix") ?? "";
  const all = query.has("delimiter")
    ? childrenOf(files, prefix).map((name) => prefix + name)
    : Object.keys(files).filter((key) => key.startsWith(prefix));
  const end = Number(query.get(tokenKey)?.replace("+=/", "") ?? 0) + PAGE;
  const names = all.slice(end - PAGE, end);
  const next = end < all.length ? `+=/${end}` : undefined;
  return { keys: names.filter((name) => name in files), prefixes: names.filter((name) => !(name in files)), next };
}

/** A stand-in for one bucket, which answers S3's ListObjectsV2 and Google's JSON API alike. */
export function startBucket(files: Files) {
  return startServer((request, response, { pathname, searchParams }) => {
    response.setHeader("Access-Control-Allow-Origin", "*");
    if (searchParams.has("list-type")) {
      const { keys, prefixes, next } = pageOf(files, searchParams, "continuation-token");
      const tag = (name: string, text: unknown) => `<${name}>${String(text).replaceAll("&", "&amp;")}</${name}>`;
      const parts = [
        tag("Prefix", searchParams.get("prefix")),
        next ? tag("NextContinuationToken", next) : "",
        ...keys.map((key) => `<Contents>${tag("Key", key)}${tag("Size", files[key].length)}</Contents>`),
        ...prefixes.map((prefix) => `<CommonPrefixes>${tag("Prefix", prefix)}</CommonPrefixes>`),
      ];
      return response.end(`<?xml version="1.0"?><ListBucketResult>${parts.join("")}</ListBucketResult>`);
    }
    if (pathname === "/storage/v1/b/bucket/o") {
      const { keys, prefixes, next } = pageOf(files, searchParams, "pageToken");
      const items = keys.map((name) => ({ name, size: String(files[name].length) }));
      return response.end(JSON.stringify({ items, prefixes, nextPageToken: next }));
    }
    const content = files[decodeURIComponent(pathname.replace(/^\/(storage\/v1\/b\/bucket\/o\/|bucket\/)?/, ""))];
    return content === undefined ? response.writeHead(404).end() : sendContent(request, response, content);
  });
}

/** S3's answer, without CORS headers, for a bucket in another region: 400 at the global endpoint, else 301. */
export function startWrongRegion(status: 400 | 301, region?: string) {
  return startServer((_, response) =>
    response.writeHead(status, region ? { "x-amz-bucket-region": region } : {}).end(),
  );
}
