import { realpath } from "node:fs/promises";
import type { Server } from "node:http";
import { type AddressInfo, isIPv6 } from "node:net";
import { hostname } from "node:os";
import { dirname, join } from "node:path";
import type { AddOnKind } from "../../formats/addons/addOn";
import type { OpenOptions } from "../../formats/format";
import { onDisk } from "../../io/disk";
import { InputError } from "../../io/errors";
import { baseName } from "../../io/file";
import { addOnAt, isUrl } from "../input";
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
  addOns?: { kind: AddOnKind; path: string }[];
  warn(message: string): void;
}

type Shown = Pick<ServeRequest, "paths" | "sequence" | "options" | "addOns">;

const LINK_KEYS = { calibration: "calibration", trajectory: "trajectory.file", detections: "detections" };

/** `all` has the addresses of the paths, and then those of the add-ons. */
function fragmentOf(all: string[], { paths, sequence, options = {}, addOns = [] }: Shown): string {
  const addresses = all.slice(0, paths.length);
  const pairs = [
    ...addresses.map((address) => ["data", address]),
    ["sequence", sequence],
    ...addOns.map(({ kind }, at) => [LINK_KEYS[kind], all[paths.length + at]]),
    ...Object.entries(options).map(([key, value]) => [`set.${key}`, value]),
    // A link without this key has no overlays. `auto` gives those that a drop shows.
    ["overlays", addresses.length > 0 ? "auto" : undefined],
  ];
  const readable = (text = ""): string => encodeURIComponent(text).replace(/%2F|%3A/g, decodeURIComponent);
  const stated = pairs.filter(([, value]) => value !== undefined).map((pair) => pair.map(readable).join("="));
  return stated.length > 0 ? `#${stated.join("&")}` : "";
}

/** The add-ons, and then the files that a rig file among them names. */
async function filesOfAddOns({ addOns = [] }: ServeRequest): Promise<string[]> {
  const named: string[] = [];
  for (const { kind, path } of addOns.filter((addOn) => !isUrl(addOn.path) && addOn.kind !== "detections")) {
    const { readAddOn } = await import("../../formats/addons/sideFile");
    const { error, files } = await readAddOn(await addOnAt(kind, path));
    if (error) throw new Error(error);
    // A file's path starts with the name of the folder that the add-on lies in.
    const deep = files.find((file) => file.path.split("/").length > 2);
    if (deep)
      throw new InputError(path, `it names ${deep.path}, but only files right beside an add-on are served with it`);
    named.push(...files.slice(1).map((file) => join(dirname(path), baseName(file.path))));
  }
  return [...addOns.map(({ path }) => path), ...named];
}

/** Starts serving the app and the paths. The link's data is relative to the page, so only its port ever needs changing. */
export async function serve(request: ServeRequest): Promise<{ server: Server; port: number; link: string }> {
  const { host, appFolder, allowHost = [], followLinksInto = [], warn } = request;
  const shared = await share([...request.paths, ...(await filesOfAddOns(request))], warn);
  const linkTargets = await Promise.all(followLinksInto.map((path) => onDisk(path, () => realpath(path))));
  const site = { appFolder, data: new DataTree(shared, linkTargets, warn), acceptsHost: hostCheck(host, allowHost) };
  const server = await listen(site, host, request.port);
  const { port } = server.address() as AddressInfo;
  const name = host === "0.0.0.0" || host === "::" ? hostname() : isIPv6(host) ? `[${host}]` : host;
  return { server, port, link: `http://${name}:${port}/${fragmentOf(shared.addresses, request)}` };
}

/** The link that `serve` would print for some paths on its usual port. */
export async function linkFor(request: Shown): Promise<string> {
  const shared = await share([...request.paths, ...(request.addOns ?? []).map(({ path }) => path)], () => {});
  return `http://127.0.0.1:8080/${fragmentOf(shared.addresses, request)}`;
}
