import { childrenOf, type Files, sendContent, startServer } from "./dataHost";

const PAGE = 1000;

function treeOf(files: Files, prefix: string, recursive: boolean): { type: string; path: string; size?: number }[] {
  return childrenOf(files, prefix).flatMap((name) => {
    const path = prefix + name;
    if (!name.endsWith("/")) return { type: "file", path, size: files[path].length };
    return [{ type: "directory", path: path.slice(0, -1) }, ...(recursive ? treeOf(files, path, true) : [])];
  });
}

/** It may be changed while the stand-in runs. */
interface HubHabits {
  /** As S3 signs: for the method that was redirected, or for GET whatever that was. CloudFront's hold for both. */
  signsFor?: "the method" | "GET" | "nothing";
  /** The ration is used up until then, by `Date.now()`. */
  limitedUntilMs?: number;
  /** Whether `RateLimit` is left out of the headers that a page may read. */
  hidesRateLimit?: boolean;
}

/**
 * A stand-in for the dataset `owner/set`: a hub, and a store behind signed addresses. With a token, the dataset is
 * gated.
 */
export async function startHuggingFace(files: Files, token?: string, habits: HubHabits = {}) {
  let signature = 1;
  const store = await startServer((request, response, { pathname, searchParams }) => {
    const isSigned = searchParams.get("Signature") === String(signature);
    if (!isSigned || (searchParams.get("for") ?? request.method) !== request.method)
      return response.writeHead(403).end();
    response.setHeader("Access-Control-Allow-Origin", "*");
    sendContent(request, response, files[decodeURIComponent(pathname.slice(1))]);
  });
  const hub = await startServer((request, response, url) => {
    const seconds = Math.ceil(((habits.limitedUntilMs ?? 0) - Date.now()) / 1000);
    const ration = url.pathname.startsWith("/api/") ? "api" : "resolvers";
    response
      .setHeader("Access-Control-Allow-Origin", "*")
      .setHeader("Access-Control-Expose-Headers", habits.hidesRateLimit ? "Link" : "Link,RateLimit")
      .setHeader("RateLimit", `"${ration}";${seconds > 0 ? `r=0;t=${seconds}` : "r=2999;t=260"}`);
    if (seconds > 0) return response.writeHead(429).end();
    const { authorization } = request.headers;
    if (token && authorization !== `Bearer ${token}`)
      return response.writeHead(authorization === "Bearer hf_ungated" ? 403 : 401).end();
    const [, view, encoded] =
      /^(?:\/api)?\/datasets\/owner\/set\/(resolve|tree)\/main\/?(.*)$/.exec(url.pathname) ?? [];
    const path = decodeURIComponent(encoded);
    if (view === "resolve" && path in files) {
      const method = habits.signsFor === "the method" ? request.method : habits.signsFor;
      const query = `${method ? `for=${method}&` : ""}Signature=${signature}`;
      return response.writeHead(302, { Location: `${store.url}/${encoded}?${query}` }).end();
    }
    const items = view === "tree" ? treeOf(files, path && `${path}/`, url.searchParams.has("recursive")) : [];
    if (items.length === 0) return response.writeHead(404).end();
    const end = Number(url.searchParams.get("cursor")) + PAGE;
    url.searchParams.set("cursor", String(end));
    if (end < items.length)
      response.setHeader("Link", `<https://huggingface.co${url.pathname}${url.search}>; rel="next"`);
    response.end(JSON.stringify(items.slice(end - PAGE, end)));
  });
  return { hub, store, habits, expire: () => signature++, close: () => Promise.all([hub.close(), store.close()]) };
}
