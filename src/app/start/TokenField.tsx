import type { ReactElement } from "react";

/** It keeps its text to itself, so that the token is nowhere in the page's markup. Its form reads it as `token`. */
export function TokenField(): ReactElement {
  return (
    <input
      type="password"
      name="token"
      aria-label="Hugging Face token"
      title="For a gated dataset, or fewer pauses. It is sent to Hugging Face only, and is never stored or put in a link"
      placeholder="Hugging Face token (optional)"
      autoComplete="off"
    />
  );
}
