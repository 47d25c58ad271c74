import { createViewer } from "./createViewer";

const root = document.getElementById("root");
if (root) {
  // The page's own viewer lives as long as the page.
  const { dispose: _, ...api } = createViewer(root, { wholePage: true });
  window.rigscope = api;
}
