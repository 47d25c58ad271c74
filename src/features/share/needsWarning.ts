import { isPresigned } from "../../io/http/presigned";
import type { Link } from "../../state/link";

/** A link that grants access by itself is copied only once its warning has been seen. */
export function needsWarning(link: Link): boolean {
  return link.data.some(isPresigned);
}
