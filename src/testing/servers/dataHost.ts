import { once } from "node:events";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { createServer, type IncomingHttpHeaders, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { join, sep } from "node:path";
import { gzipSync } from "node:zlib";

export type Files = Record<string, string | Uint8Array>;
export type Handler = (request: IncomingMessage, response: ServerResponse, url: URL) => unknown;

export interface Logged {
  method: string;
  url: string;
  headers: IncomingHttpHeaders;
}

export function filesIn(folder: string, prefix = ""): Files {
  const paths = (readdirSync(folder, { recursive: true }) as string[]).filter((path) =>
    statSync(join(folder, path)).isFile(),
  );
  return Object.fromEntries(
    paths.map((path) => [prefix + path.replaceAll(sep, "/"), readFileSync(join(folder, path))]),
  );
}

/** A server on loopback that keeps a log. */
export async function startServer(handle: Handler) {
  const log: Logged[] = [];
  const server = createServer((request, response) => {
    log.push({ method: request.method ?? "", url: request.url ?? "", headers: request.headers });
    handle(request, response, new URL(`http://${request.headers.host}${request.url}`));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const close = async () => {
    server.closeAllConnections();
    await once(server.close(), "close");
  };
  return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, log, close };
}

/** The names directly below a prefix; those of folders end with a slash. */
export function childrenOf(files: Files, prefix: string) {
  const below = Object.keys(files).filter((path) => path.startsWith(prefix));
  return [...new Set(below.map((path) => /^[^/]*\/?/.exec(path.slice(prefix.length))?.[0] ?? ""))];
}

/** Answers with a file or the range asked for, and returns how many bytes that is. */
export function sendContent(
  request: IncomingMessage,
  response: ServerResponse,
  content: string | Uint8Array,
  ranges = true,
) {
  const bytes = typeof content === "string" ? Buffer.from(content) : content;
  const [, from, to] = (ranges && /^bytes=(\d+)-(\d*)$/.exec(request.headers.range ?? "")) || [];
  const part = from ? bytes.subarray(Number(from), to ? Number(to) + 1 : undefined) : bytes;
  if (from && part.length > 0) {
    response.setHeader("Content-Range", `bytes ${from}-${Number(from) + part.length - 1}/${bytes.length}`);
  }
  response.writeHead(from ? (part.length > 0 ? 206 : 416) : 200, { "Content-Length": part.length }).end(part);
  return request.method === "HEAD" ? 0 : part.length;
}

/** How a host behaves. It may be changed while the host runs. */
export interface Habits {
  ignoresRanges?: boolean;
  /** By default it allows every origin, and exposes no header. */
  cors?: "never" | "with files only";
  lists?: boolean;
  /** What a missing file gets, in place of 404. */
  missing?: 403 | "index.html";
  /** Whatever the client accepts, as a bucket does with what was stored compressed. */
  gzipsJson?: boolean;
  modified?: Date;
  /** Returns something truthy when it has dealt with the request. */
  before?: Handler;
}

/** A static host with the bad habits of real ones. */
export async function startDataHost(files: Files, habits: Habits = {}) {
  const sent = { bytes: 0 };
  const server = await startServer((request, response, url) => {
    const path = decodeURIComponent(url.pathname.slice(1));
    const content = files[path];
    if (!habits.cors || (habits.cors === "with files only" && content !== undefined)) {
      response.setHeader("Access-Control-Allow-Origin", "*");
    }
    if (habits.before?.(request, response, url)) return;
    const page = (body: string) =>
      response.writeHead(200, { "Content-Type": "text/html" }).end(`<!DOCTYPE html>${body}`);
    if (content !== undefined) {
      response.setHeader("Last-Modified", (habits.modified ?? new Date(2020, 0)).toUTCString());
      const gzips = habits.gzipsJson && path.endsWith(".json");
      if (gzips) response.setHeader("Content-Encoding", "gzip");
      sent.bytes += sendContent(request, response, gzips ? gzipSync(content) : content, !habits.ignoresRanges);
    } else if (habits.lists && childrenOf(files, path.replace(/([^/])$/, "$1/")).length > 0) {
      if (!url.pathname.endsWith("/")) return response.writeHead(301, { Location: `${url.pathname}/` }).end();
      const shown = childrenOf(files, path).filter((name) => !name.startsWith("."));
      page(shown.map((name) => `<a href="${encodeURIComponent(name).replace("%2F", "/")}">entry</a>`).join("\n"));
    } else if (habits.missing === "index.html") {
      page('<script src="/app.js"></script>');
    } else {
      response.writeHead(habits.missing ?? 404).end();
    }
  });
  return { ...server, files, habits, sent };
}

/** Fails the first request for each address and range, each time in the next of four ways. */
export function unreliable(): Handler & { failures: Set<string> } {
  const seen = new Set<string>();
  const failures = new Set<string>();
  const handler: Handler = (request, response) => {
    const key = `${request.method} ${request.url} ${request.headers.range}`;
    if (seen.has(key)) return false;
    const way = ["dropped", "429", "503", "broken off"][seen.add(key).size % 4];
    failures.add(way);
    if (way === "429" || way === "503") return response.writeHead(Number(way)).end();
    if (way === "dropped" || request.method === "HEAD") return request.socket.destroy();
    response.writeHead(request.headers.range ? 206 : 200, { "Content-Length": 1000 });
    response.write("x", () => request.socket.destroy());
    return true;
  };
  return Object.assign(handler, { failures });
}
