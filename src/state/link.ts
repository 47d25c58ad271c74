import { addOnKindOfKey, addOnPairs, parseAddOn } from "./addOnLinks";
import type { GivenAddOn } from "./addOns";
import { fullKey, type Setting, type SettingValues, splitKey, withValue } from "./settings";

/** A link without `v` is version 1. */
export const LINK_VERSION = 1;

/** All that a link carries. */
export interface Link {
  /** Addresses as they were given, which may be relative to the page. */
  data: string[];
  /** The name of a folder on the sender's machine, where the link carries the view alone. */
  folder?: string;
  sequence?: string;
  /** Answers to the recording's choices. */
  options: Record<string, string>;
  addOns?: readonly GivenAddOn[];
  values: SettingValues;
}

const OPTION = "set.";

/** Escapes what would end a value or trip up a chat program, and leaves addresses and lists readable. */
function encode(text: string): string {
  const wellFormed = new TextDecoder().decode(new TextEncoder().encode(text));
  return encodeURIComponent(wellFormed)
    .replace(/%(2C|2F|3A|40)/g, decodeURIComponent)
    .replace(/[()'!*]/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`);
}

/** The fragment, without its `#`. */
export function formatLink(link: Link, settings: readonly Setting<unknown>[]): string {
  const pairs: [string, string][] = link.data.map((url) => ["data", url]);
  if (link.folder !== undefined) pairs.push(["folder", link.folder]);
  if (link.sequence !== undefined) pairs.push(["sequence", link.sequence]);
  for (const [key, value] of Object.entries(link.options)) pairs.push([OPTION + key, value]);
  for (const setting of settings) {
    for (const [full, value] of link.values) {
      if (splitKey(full).key === setting.key) pairs.push([full, setting.codec.format(value)]);
    }
  }
  // Add-ons may be long, and come last so that the rest stays readable.
  return [...pairs, ...addOnPairs(link.addOns), ["v", String(LINK_VERSION)]]
    .map((pair) => pair.map(encode).join("="))
    .join("&");
}

function decode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** Reads a fragment. What it cannot use it leaves out, with a notice. A `+` stays a plus: file names have them. */
export function parseLink(fragment: string, settings: readonly Setting<unknown>[]): { link: Link; notices: string[] } {
  const link: Link = { data: [], options: {}, values: new Map() };
  const notices: string[] = [];
  const quoted = (text: string): string => `"${text.length > 60 ? `${text.slice(0, 60)}…` : text}"`;
  for (const pair of fragment.replace(/^#/, "").split("&")) {
    if (pair === "") continue;
    const [written, ...rest] = pair.split("=");
    const [name, text] = [decode(written), decode(rest.join("="))];
    const { key, scope } = splitKey(name);
    const setting = settings.find((known) => known.key === key && Boolean(known.perSensor) === (scope !== undefined));
    const addOnKind = addOnKindOfKey(name);
    if (name === "data" && text !== "") link.data.push(text);
    else if (name === "folder" || name === "sequence") link[name] = text;
    else if (name.startsWith(OPTION)) link.options = { ...link.options, [name.slice(OPTION.length)]: text };
    else if (addOnKind) {
      const addOn = parseAddOn(addOnKind, scope, text);
      if (addOn) link.addOns = [...(link.addOns ?? []), addOn];
      else notices.push(`The link's ${addOnKind} ${quoted(text)} is damaged, so what you see lacks it.`);
    } else if (name === "v") {
      if (text !== String(LINK_VERSION))
        notices.push("This link was made by a newer Rigscope; parts of it may be left out.");
    } else if (!setting) notices.push(`The link's key ${quoted(name)} is unknown, and was ignored.`);
    else {
      const value = setting.codec.parse(text) ?? salvage(setting, text);
      if (value !== undefined) link.values = withValue(link.values, setting, value, scope);
      if (setting.codec.parse(text) === undefined) {
        notices.push(
          `The link's value ${quoted(text)} for ${quoted(fullKey(setting, scope))} is not valid, and was ${value === undefined ? "" : "partly "}ignored.`,
        );
      }
    }
  }
  return { link, notices };
}

/** The valid items of a list that has some invalid ones. */
function salvage({ codec }: Setting<unknown>, text: string): unknown {
  const valid = text.split(",").filter((item) => Array.isArray(codec.parse(item)));
  return valid.length > 0 ? codec.parse(valid.join(",")) : undefined;
}
