import { parseUrl } from "../io/urls";

/** An address as a worker needs it. Those in a link may be relative to its page. */
export function absoluteUrl(url: string, page = location.href): string {
  return /^(s3|gs|hf):/i.test(url) ? url : (parseUrl(url, page)?.href ?? url);
}
