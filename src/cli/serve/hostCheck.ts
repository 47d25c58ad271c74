import { isIP } from "node:net";
import { hostname } from "node:os";

export function isLoopback(host: string): boolean {
  return host === "localhost" || host.endsWith(".localhost") || host === "::1" || /^127(\.\d+){3}$/.test(host);
}

/**
 * Judges a request's Host header. Without this, a web page could point its own name at this machine and read the data
 * (DNS rebinding). The port is not compared, because a tunnel changes it.
 */
export function hostCheck(boundTo: string, allowed: string[]): (header: string | undefined) => boolean {
  const isPublic = !isLoopback(boundTo);
  const ownNames = isPublic ? [boundTo, hostname(), hostname().split(".")[0]] : [];
  const names = new Set([...allowed, ...ownNames].map((name) => name.toLowerCase()));
  return (header) => {
    const match = /^(?:\[([0-9a-f:.]+)\]|([\w.-]+))(?::\d+)?$/.exec(header?.toLowerCase() ?? "");
    const host = match?.[1] ?? match?.[2];
    return host !== undefined && (isLoopback(host) || names.has(host) || (isPublic && isIP(host) !== 0));
  };
}
