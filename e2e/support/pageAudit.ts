// These run in the page, so each stands alone. They return a line for every fault.

/** Text below WCAG's 4.5:1. Over a picture it must reach that on both black and white. */
export function lowContrast(root: Element) {
  const parse = (colour: string) => [...(colour.match(/[\d.]+/g) ?? []).map(Number), 1].slice(0, 4);
  const over = (below: number[], [red, green, blue, alpha]: number[]) =>
    [red, green, blue].map((level, at) => alpha * level + (1 - alpha) * below[at]);
  const luminance = (colour: number[]) =>
    colour.reduce((sum, level, at) => {
      const share = level / 255;
      return sum + [0.2126, 0.7152, 0.0722][at] * (share <= 0.04045 ? share / 12.92 : ((share + 0.055) / 1.055) ** 2.4);
    }, 0);
  const groundOf = (element: Element | null, picture: number[]): number[] =>
    !element || element.matches(".camera, .view")
      ? picture
      : over(groundOf(element.parentElement, picture), parse(getComputedStyle(element).backgroundColor));

  return [...root.querySelectorAll("*")].flatMap((element) => {
    const hasText = [...element.childNodes].some((node) => node instanceof Text && node.data.trim());
    const isField = element.matches("select, textarea, input:not([type=range], [type=checkbox], [type=color]), button");
    const exempt = element.matches(":disabled, :disabled *, svg *, option, noscript");
    if (!(hasText || isField) || exempt || !element.checkVisibility({ opacityProperty: true })) return [];
    const { color } = getComputedStyle(element, element.matches(":placeholder-shown") ? "::placeholder" : null);
    const isOverPicture = element.matches(":is(.camera, .view) :not(.camera-message, .stage-message)");
    const ratios = (isOverPicture ? [0, 255] : [0]).map((level) => {
      const ground = groundOf(element, [level, level, level]);
      const [dark, light] = [ground, over(ground, parse(color))].map(luminance).sort((a, b) => a - b);
      return (light + 0.05) / (dark + 0.05);
    });
    return Math.min(...ratios) >= 4.5 ? [] : `${Math.min(...ratios).toFixed(2)}: ${element.outerHTML.slice(0, 120)}`;
  });
}

/** Text or controls that are cut off or stick out. Scrolling is fine in a list or a panel, and so is an ellipsis. */
export function clippedOrOverflowing(root: Element) {
  const { scrollWidth, scrollHeight } = document.documentElement;
  const faults = scrollWidth > innerWidth || scrollHeight > innerHeight ? ["the page scrolls"] : [];
  for (const element of root.querySelectorAll("*")) {
    if (!element.checkVisibility() || element.matches("svg *, option, textarea, pre")) continue;
    const own = getComputedStyle(element);
    const hasText = [...element.childNodes].some((node) => node instanceof Text && node.data.trim());
    if (!hasText && !element.matches("button, input, select")) continue;
    const report = (fault: string) => faults.push(`${fault}: ${element.outerHTML.slice(0, 120)}`);
    const mayShorten = own.textOverflow === "ellipsis" && !element.matches("[role=spinbutton]");
    if (own.display !== "inline" && !mayShorten && element.scrollWidth > element.clientWidth + 1) report("too narrow");
    const box = element.getBoundingClientRect();
    let scrolls = false;
    for (let parent = element.parentElement; parent; parent = parent.parentElement) {
      const { overflowX, overflowY, textOverflow, position } = getComputedStyle(parent);
      const room = parent.getBoundingClientRect();
      scrolls ||= overflowY === "auto";
      const beside = textOverflow !== "ellipsis" && (box.left < room.left - 1 || box.right > room.right + 1);
      const beyond = !scrolls && (box.top < room.top - 1 || box.bottom > room.bottom + 1);
      if ((overflowX !== "visible" || parent === document.body) && (beside || beyond))
        report(`cut off by .${parent.className}`);
      if (position === "fixed") {
        if (room.left < 0 || room.top < 0 || room.right > innerWidth || room.bottom > innerHeight) report("off screen");
        break;
      }
    }
  }
  return faults;
}
