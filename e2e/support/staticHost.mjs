import { createReadStream, statSync } from "node:fs";
import { createServer } from "node:http";
import { extname, join, posix } from "node:path";
import { pipeline } from "node:stream";

const TYPES = {
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript",
  ".css": "text/css",
  ".json": "application/json",
  ".svg": "image/svg+xml",
  ".wasm": "application/wasm",
};

function respond(folder, request, response) {
  const path = posix.normalize(decodeURIComponent(new URL(request.url, "http://host").pathname));
  const file = join(folder, path.endsWith("/") ? `${path}index.html` : path);
  const stats = statSync(file, { throwIfNoEntry: false });
  if (!stats?.isFile()) return response.writeHead(404).end();
  const [range, from, to] = /^bytes=(\d*)-(\d*)$/.exec(request.headers.range ?? "") ?? [];
  const start = range && !from ? Math.max(0, stats.size - Number(to)) : Number(from ?? 0);
  const end = from && to ? Math.min(Number(to), stats.size - 1) : stats.size - 1;
  if (range && start > end) return response.writeHead(416, { "Content-Range": `bytes */${stats.size}` }).end();
  response.writeHead(range ? 206 : 200, {
    "Content-Type": TYPES[extname(file)] ?? "application/octet-stream",
    "Content-Length": end - start + 1,
    "Accept-Ranges": "bytes",
    ...(range && { "Content-Range": `bytes ${start}-${end}/${stats.size}` }),
  });
  if (request.method === "HEAD" || stats.size === 0) return response.end();
  // A reader that cancels closes the connection, which is no fault.
  return pipeline(createReadStream(file, { start, end }), response, () => {});
}

/** The plainest host that the app promises to work on: files with ranges, and no listings. The URL ends in a slash. */
export async function startStaticHost(folder) {
  const server = createServer((request, response) => {
    try {
      respond(folder, request, response);
    } catch {
      response.writeHead(404).end();
    }
  });
  await new Promise((listening) => server.listen(0, "127.0.0.1", listening));
  const close = () => new Promise((closed) => server.close(closed).closeAllConnections());
  return { url: `http://127.0.0.1:${server.address().port}/`, close };
}
