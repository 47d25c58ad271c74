import { open } from "node:fs/promises";
import type { IncomingMessage, OutgoingHttpHeaders, ServerResponse } from "node:http";
import { pipeline } from "node:stream/promises";

/** The first and last byte that a Range header asks for. Several ranges, like a malformed one, get the whole file. */
export function parseRange(header: string | undefined, size: number): [number, number] | "unsatisfiable" | undefined {
  const [, from, to] = /^bytes=(\d*)-(\d*)$/.exec(header ?? "") ?? [];
  if (!from && !to) return undefined;
  if (from && to && Number(to) < Number(from)) return undefined;
  const first = from ? Number(from) : Math.max(0, size - Number(to));
  const last = from && to ? Math.min(Number(to), size - 1) : size - 1;
  return first > last ? "unsatisfiable" : [first, last];
}

/** Answers a GET or HEAD with a file or a range of it. */
export async function sendFile(
  request: IncomingMessage,
  response: ServerResponse,
  location: string,
  headers: OutgoingHttpHeaders,
): Promise<void> {
  const handle = await open(location, "r");
  try {
    const { size, mtime, mtimeMs } = await handle.stat();
    const version = { ETag: `"${size}@${mtimeMs}"`, "Last-Modified": mtime.toUTCString() };
    const ifRange = request.headers["if-range"];
    const isCurrent = ifRange === undefined || Object.values(version).includes(String(ifRange));
    const range = isCurrent ? parseRange(request.headers.range, size) : undefined;
    if (request.headers["if-none-match"] === version.ETag) return void response.writeHead(304, version).end();
    if (range === "unsatisfiable") return void response.writeHead(416, { "Content-Range": `bytes */${size}` }).end();
    const [start, end] = range ?? [0, size - 1];
    response.writeHead(range ? 206 : 200, {
      ...headers,
      ...version,
      ...(range && { "Content-Range": `bytes ${start}-${end}/${size}` }),
      "Accept-Ranges": "bytes",
      "Content-Length": end - start + 1,
    });
    if (request.method === "HEAD" || size === 0) return void response.end();
    await pipeline(handle.createReadStream({ start, end, autoClose: false, highWaterMark: 1 << 19 }), response);
  } finally {
    await handle.close();
  }
}
