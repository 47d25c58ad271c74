import { realpath } from "node:fs/promises";
import type { Server } from "node:http";
import { type AddressInfo, isIPv6 } from "node:net";
import { hostname } from "node:os";
import type { OpenOptions } from "../../formats/format";
import { onDisk } from "../../io/disk";
import { DataTree } from "./dataTree";
import { hostCheck } from "./hostCheck";
import { listen } from "./server";
import { share } from "./shares";

export interface ServeRequest {
  paths: string[];
  appFolder: string;
  host: string;
  port: number;
  allowHost?: string[];
  followLinksInto?: string[];
  sequence?: string;
  options?: OpenOptions;
  warn(message: string): void;
}

function fragmentOf(addresses: string[], { sequence, options = {} }: ServeRequest): string {
  const pairs = [
    ...addresses.map((address) => ["data", address]),
    ["sequence", sequence],
    ...Object.entries(options).map(([key, value]) => [`set.${key}`, value]),
    // A link without this key has no overlays. `auto` gives those that a drop shows.
    ["overlays", addresses.length > 0 ? "auto" : undefined],
  ];
  const readable = (text = ""): string => encodeURIComponent(text).replace(/%2F|%3A/g, decodeURIComponent);
  const stated = pairs.filter(([, value]) => value !== undefined).map((pair) => pair.map(readable).join("="));
  return stated.length > 0 ? `#${stated.join("&")}` : "";
}

/** Starts serving the app and the paths. The link's data is relative to the page, so only its port ever needs changing. */
export async function serve(request: ServeRequest): Promise<{ server: Server; port: number; link: string }> {
  const { host, appFolder, allowHost = [], followLinksInto = [], warn } = request;
  const shared = await share(request.paths, warn);
  const linkTargets = await Promise.all(followLinksInto.map((path) => onDisk(path, () => realpath(path))));
  const site = { appFolder, data: new DataTree(shared, linkTargets, warn), acceptsHost: hostCheck(host, allowHost) };
  const server = await listen(site, host, request.port);
  const { port } = server.address() as AddressInfo;
  const name = host === "0.0.0.0" || host === "::" ? hostname() : isIPv6(host) ? `[${host}]` : host;
  return { server, port, link: `http://${name}:${port}/${fragmentOf(shared.addresses, request)}` };
}
