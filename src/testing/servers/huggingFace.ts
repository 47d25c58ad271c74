import { childrenOf, type Files, sendContent, startServer } from "./dataHost";

const PAGE = 1000;

function treeOf(files: Files, prefix: string, recursive: boolean): { type: string; path: string; size?: number }[] {
  return childrenOf(files, prefix).flatMap((name) => {
    const path = prefix + name;
    if (!name.endsWith("/")) return { type: "file", path, size: files[path].length };
    return [{ type: "directory", path: path.slice(0, -1) }, ...(recursive ? treeOf(files, path, true) : [])];
  });
}

/** A stand-in for the gated dataset `owner/set`: a hub that wants the token, and a store behind signed addresses. */
export async function startHuggingFace(files: Files, token: string) {
  let signature = 1;
  const store = await startServer((request, response, url) => {
    if (url.searchParams.get("Signature") !== String(signature)) return response.writeHead(403).end();
    response.setHeader("Access-Control-Allow-Origin", "*");
    sendContent(request, response, files[decodeURIComponent(url.pathname.slice(1))]);
  });
  const hub = await startServer((request, response, url) => {
    response.setHeader("Access-Control-Allow-Origin", "*").setHeader("Access-Control-Expose-Headers", "Link");
    const { authorization } = request.headers;
    if (authorization !== `Bearer ${token}`)
      return response.writeHead(authorization === "Bearer hf_ungated" ? 403 : 401).end();
    const [, view, encoded] =
      /^(?:\/api)?\/datasets\/owner\/set\/(resolve|tree)\/main\/?(.*)$/.exec(url.pathname) ?? [];
    const path = decodeURIComponent(encoded);
    if (view === "resolve" && path in files) {
      return response.writeHead(302, { Location: `${store.url}/${encoded}?Signature=${signature}` }).end();
    }
    const items = view === "tree" ? treeOf(files, path && `${path}/`, url.searchParams.has("recursive")) : [];
    if (items.length === 0) return response.writeHead(404).end();
    const end = Number(url.searchParams.get("cursor")) + PAGE;
    url.searchParams.set("cursor", String(end));
    if (end < items.length)
      response.setHeader("Link", `<https://huggingface.co${url.pathname}${url.search}>; rel="next"`);
    response.end(JSON.stringify(items.slice(end - PAGE, end)));
  });
  return { hub, store, expire: () => signature++, close: () => Promise.all([hub.close(), store.close()]) };
}
