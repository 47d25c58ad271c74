import { afterEach, beforeEach, onTestFinished, vi } from "vitest";
import type { FileRef } from "../io/file";
import type { Folder } from "../io/folder";
import { PATIENCE } from "../io/http/exchange";

/** Keeps a file's tests on loopback, with short waits. Returns a map from public host names to their stand-ins. */
export function confineToLoopback() {
  const standIns = new Map<string, string>();
  const realFetch = fetch;
  beforeEach(() => {
    Object.assign(PATIENCE, { backOffMs: [1, 1, 1, 1], silenceMs: 60_000 });
    standIns.clear();
    vi.stubGlobal("fetch", async (address: string, init: RequestInit) => {
      // The zstd library keeps its WebAssembly in such an address, which names no host.
      if (String(address).startsWith("data:")) return realFetch(address);
      const { hostname, origin, pathname, search } = new URL(address);
      const target = hostname === "127.0.0.1" ? origin : standIns.get(hostname);
      if (!target) throw new Error(`The test has no stand-in for ${hostname}`);
      const response = await realFetch(target + pathname + search, init);
      return Object.defineProperty(response, "url", { value: response.url.replace(target, origin) });
    });
  });
  afterEach(() => void vi.unstubAllGlobals());
  return standIns;
}

export async function forThisTest<T extends { close(): unknown }>(starting: Promise<T>) {
  const server = await starting;
  onTestFinished(async () => void (await server.close()));
  return server;
}

export async function filesBelow(folder: Folder): Promise<FileRef[]> {
  const { files, folders } = await folder.list();
  return [...files, ...(await Promise.all(folders.map(filesBelow))).flat()];
}

export async function pathsBelow(folder: Folder) {
  return (await filesBelow(folder)).map((file) => file.path);
}
