import { stat } from "node:fs/promises";
import { createServer, type IncomingMessage, type Server, type ServerResponse } from "node:http";
import { join } from "node:path";
import { extensionOf } from "../../io/file";
import type { DataTree } from "./dataTree";
import { sendFile } from "./sendFile";

export interface Site {
  /** Where the built app is. */
  appFolder: string;
  data: DataTree;
  acceptsHost(header: string | undefined): boolean;
}

const APP_TYPES: Record<string, string> = {
  html: "text/html; charset=utf-8",
  js: "text/javascript; charset=utf-8",
  css: "text/css; charset=utf-8",
  json: "application/json",
  wasm: "application/wasm",
  svg: "image/svg+xml",
  png: "image/png",
  ico: "image/x-icon",
  woff2: "font/woff2",
};

/** A page or script among the data must not run with the viewer's origin, and no other site may embed the data. */
const DATA_HEADERS = {
  "Content-Type": "application/octet-stream",
  "Content-Security-Policy": "sandbox; default-src 'none'",
  "Cross-Origin-Resource-Policy": "same-origin",
};

function refuse(response: ServerResponse, status: number, reason: string): void {
  response.writeHead(status, { "Content-Type": "text/plain; charset=utf-8" }).end(`${reason}\n`);
}

function decodedParts(path: string): string[] | undefined {
  try {
    return path.startsWith("/") ? path.slice(1).split("/").map(decodeURIComponent) : undefined;
  } catch {
    return undefined;
  }
}

async function sendData(
  site: Site,
  parts: string[],
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  const asFolder = parts.at(-1) === "";
  const found = await site.data.find(asFolder ? parts.slice(0, -1) : parts);
  if (found?.kind === "outside") return refuse(response, 403, "This is a link that leads out of the served paths.");
  if (found?.kind === "file" && !asFolder) return sendFile(request, response, found.location, DATA_HEADERS);
  if (found?.kind !== "folder") return refuse(response, 404, "Not found.");
  // Relative, so that it holds behind a tunnel or a proxy.
  if (!asFolder)
    return void response.writeHead(302, { Location: `./${encodeURIComponent(parts.at(-1) ?? "")}/` }).end();
  const listing = JSON.stringify(await found.list());
  response.writeHead(200, { ...DATA_HEADERS, "Content-Type": "application/json" }).end(listing);
}

async function sendApp(site: Site, parts: string[], request: IncomingMessage, response: ServerResponse): Promise<void> {
  const names = parts.length === 1 && parts[0] === "" ? ["index.html"] : parts;
  const location = join(site.appFolder, ...names);
  const isOwn = names.every((name) => /^[\w-][\w.-]*$/.test(name)) && (await stat(location)).isFile();
  if (!isOwn) return refuse(response, 404, "Not found.");
  const type = APP_TYPES[extensionOf(names.join("/"))] ?? "application/octet-stream";
  return sendFile(request, response, location, { "Content-Type": type });
}

async function answer(site: Site, request: IncomingMessage, response: ServerResponse): Promise<void> {
  response.setHeader("X-Content-Type-Options", "nosniff").setHeader("Cache-Control", "no-cache");
  if (!site.acceptsHost(request.headers.host)) {
    return refuse(response, 403, "This host name is not allowed. Start rigscope with --allow-host NAME to use it.");
  }
  if (request.method !== "GET" && request.method !== "HEAD") {
    return refuse(response.setHeader("Allow", "GET, HEAD"), 405, "This server is read-only.");
  }
  const parts = decodedParts((request.url ?? "").split("?")[0]);
  if (!parts) return refuse(response, 400, "The address is malformed.");
  return (parts[0] === "data" ? sendData : sendApp)(site, parts, request, response);
}

function answerFailure(response: ServerResponse, { code = "" }: NodeJS.ErrnoException): void {
  if (response.headersSent) response.destroy();
  else if (["ENOENT", "ENOTDIR", "ELOOP", "ENAMETOOLONG"].includes(code)) refuse(response, 404, "Not found.");
  else if (["EACCES", "EPERM"].includes(code)) refuse(response, 403, "The server's user may not read this.");
  else refuse(response, 500, `The file cannot be read (${code || "unknown cause"}).`);
}

function listenFailure(error: NodeJS.ErrnoException, host: string, port: number): Error {
  const foreign = `${host} is not an address of this machine. Choose another with --host.`;
  const causes: Record<string, string> = {
    EADDRINUSE: `Port ${port} is already in use. Choose another with --port, or any free one with --port 0.`,
    EACCES: `Port ${port} needs special rights. Choose one above 1023 with --port.`,
    EADDRNOTAVAIL: foreign,
    ENOTFOUND: foreign,
    EAI_AGAIN: foreign,
  };
  return new Error(causes[error.code ?? ""] ?? `Cannot listen on ${host}:${port}: ${error.message}`);
}

export function listen(site: Site, host: string, port: number): Promise<Server> {
  const server = createServer((request, response) => {
    answer(site, request, response).catch((error) => answerFailure(response, error));
  });
  return new Promise((resolve, reject) => {
    server.once("error", (error) => reject(listenFailure(error, host, port)));
    server.listen(port, host, () => resolve(server));
  });
}
