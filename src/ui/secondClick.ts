import type { MouseEvent } from "react";

/** For `onClickCapture` around a button that turns into its own opposite, which a double-click would then press. */
export function ignoreSecondClick(event: MouseEvent): void {
  if (event.detail > 1) event.stopPropagation();
}
