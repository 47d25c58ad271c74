/** What somebody means by the text in the address box. */
export type Pasted =
  /** A link from Share. Its addresses may be relative to `page`, which is empty for a fragment alone. */
  | { kind: "link"; page: string; fragment: string }
  | { kind: "address"; address: string }
  | { kind: "local path" }
  /** On the page's own site, unless it is a local path after all. */
  | { kind: "path"; address: string };

export const LOCAL_PATH_ADVICE =
  "A web page cannot open a path on your machine. Drop the folder here, choose it with the button, or run `rigscope PATH` in a terminal.";

const LOCAL_PATH = /^(file:|~|[a-z]:[\\/]|\\\\|\/(home|Users|Volumes|mnt|root|tmp)\/)/i;
/** These seldom have a certificate. */
const PLAIN_HOST = /^((localhost|\d+(\.\d+){3}|\[[\da-f:]+\])(:\d+)?|[\w.-]+:(?!443\b)\d+)([/?#]|$)/i;
/** A folder such as `clip.zarr/` looks much like a host. */
const NAMED_HOST = /^([\w-]+\.)+(?!(zarr|zip|tar|itar|tgz|gz)\/)[a-z]{2,}(:443)?[/#]/i;

function withScheme(text: string): string {
  if (PLAIN_HOST.test(text)) return `http://${text}`;
  return NAMED_HOST.test(text) ? `https://${text}` : text;
}

export function readPasted(pasted: string): Pasted {
  // File managers copy a path in quotes, and mail programs put a link in angle brackets.
  const text = withScheme(pasted.trim().replace(/^["'<](.*)["'>]$/, "$1"));
  const [, page, fragment] = /^([^#]*)(#(?:.*&)?(?:data|folder)=.*)$/.exec(text) ?? [];
  if (fragment) return { kind: "link", page, fragment };
  if (LOCAL_PATH.test(text)) return { kind: "local path" };
  return { kind: /^([a-z][a-z\d+.-]*:|\/\/)/i.test(text) ? "address" : "path", address: text };
}

/** Whether a token may be needed, and would be sent. */
export function takesToken(address: string): boolean {
  return /(^|data=)["'<]?(hf:\/\/|(https:\/\/)?(www\.)?(huggingface|hf)\.co(\/|$))/i.test(address.trim());
}
