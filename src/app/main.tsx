import { startTransition } from "react";
import { createRoot } from "react-dom/client";
import { prepareOpener } from "../engine/opener";
import { warmUpDrawing } from "../features/view/warmUp";
import { pool, useSession } from "../state/session";
import { App } from "./App";
import { followAddress } from "./addressBar";
import { publishApi } from "./api";
import { acceptDrops } from "./start/fileDrop";
import "./styles/base.css";
import "./styles/controls.css";
import "./styles/start.css";
import "./styles/workspace.css";

const LIKELY_READER = "ncore";

/** Uses the time in which the user looks for a folder. */
async function getReady(): Promise<void> {
  await warmUpDrawing();
  const { opening, recording } = useSession.getState();
  if (!opening && !recording) pool.warmUp();
}

prepareOpener(LIKELY_READER);
pool.prepare();
pool.preload(LIKELY_READER);
publishApi();
followAddress();
acceptDrops();
const root = document.getElementById("root");
if (root) startTransition(() => createRoot(root).render(<App />));
setTimeout(getReady, 50);
