/**
 * Takes the focus off a field, so that the playback keys work again. It goes to the field's parent and not to the page:
 * a viewer that shares its page hears only the keys that are pressed inside it.
 */
export function leaveField({ parentElement: parent }: Element): void {
  if (!parent) return;
  parent.tabIndex = -1;
  parent.dataset.restingFocus = "";
  parent.focus({ preventScroll: true });
}
