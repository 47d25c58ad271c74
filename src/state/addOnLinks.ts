import type { AddOnKind } from "../formats/addons/addOn";
import { ADD_ON_KINDS, type GivenAddOn } from "./addOns";
import { splitKey } from "./settings";

/** `inline:NAME:CONTENT` carries a small file, in base64url. `local:NAME:DIGEST` only names one. All else is an address. */
const CARRIED = /^(inline|local):(.+):([^:]*)$/s;

function packed(text: string): string {
  const binary = Array.from(new TextEncoder().encode(text), (byte) => String.fromCharCode(byte)).join("");
  return btoa(binary).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

function unpacked(content: string): string {
  const binary = atob(content.replaceAll("-", "+").replaceAll("_", "/"));
  return new TextDecoder().decode(Uint8Array.from(binary, (character) => character.charCodeAt(0)));
}

/** The file's name with its folder's, which may be the sensor's. */
function nameIn(url: string): string {
  const path = url.replace(/[?#].*/s, "").replace(/^[a-z\d]+:\/\/[^/]*\//i, "");
  return decodeURIComponent(
    path
      .split("/")
      .filter(Boolean)
      .slice(-2)
      .join("/")
      .replace(/%(?![\da-f]{2})/gi, "%25"),
  );
}

function valueFor({ name, source, digest = "" }: GivenAddOn): string {
  if (source && "url" in source) return source.url;
  return source && "text" in source ? `inline:${name}:${packed(source.text)}` : `local:${name}:${digest}`;
}

export function addOnPairs(addOns: readonly GivenAddOn[] = []): [key: string, value: string][] {
  return addOns.map((addOn) => {
    const { linkKey } = ADD_ON_KINDS[addOn.kind];
    return [addOn.sensorId === undefined ? linkKey : `${linkKey}@${addOn.sensorId}`, valueFor(addOn)];
  });
}

export function addOnKindOfKey(fullKey: string): AddOnKind | undefined {
  const { key } = splitKey(fullKey);
  return (Object.keys(ADD_ON_KINDS) as AddOnKind[]).find((kind) => ADD_ON_KINDS[kind].linkKey === key);
}

/** Undefined for a value that is empty or damaged. */
export function parseAddOn(kind: AddOnKind, sensorId: string | undefined, value: string): GivenAddOn | undefined {
  const [, form, name, rest] = CARRIED.exec(value) ?? [];
  try {
    if (form === "local") return { kind, name, sensorId, digest: rest };
    if (form === "inline") return { kind, name, sensorId, source: { text: unpacked(rest) } };
    if (/^(inline:|local:|$)/.test(value)) return undefined;
    return { kind, name: nameIn(value), sensorId, source: { url: value } };
  } catch {
    return undefined;
  }
}
