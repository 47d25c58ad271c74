import { isPresigned } from "../../io/http/presigned";
import { urlOf } from "../../state/addOns";
import type { Link } from "../../state/link";

export function addressesIn({ data, addOns = [] }: Link): string[] {
  return [...data, ...addOns.flatMap((addOn) => urlOf(addOn) ?? [])];
}

/** A link that grants access by itself is copied only once its warning has been seen. */
export function needsWarning(link: Link): boolean {
  return addressesIn(link).some(isPresigned);
}
