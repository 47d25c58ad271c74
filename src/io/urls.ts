/** Undefined for text that is no address. `URL.parse` is newer than the oldest browsers that Rigscope runs in. */
export function parseUrl(text: string, base?: string | URL): URL | undefined {
  try {
    return new URL(text, base);
  } catch {
    return undefined;
  }
}
