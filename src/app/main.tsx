import { createRoot } from "react-dom/client";
import { prepareOpener } from "../engine/opener";
import { rehearseDrawing } from "../features/view/rehearsal";
import { pool } from "../state/session";
import { App } from "./App";
import { followAddress } from "./addressBar";
import { publishApi } from "./api";
import "./styles/base.css";
import "./styles/controls.css";
import "./styles/start.css";
import "./styles/workspace.css";

const LIKELY_READER = "ncore";

prepareOpener(LIKELY_READER);
pool.prepare();
pool.preload(LIKELY_READER);
publishApi();
followAddress();
const root = document.getElementById("root");
if (root) createRoot(root).render(<App />);
setTimeout(rehearseDrawing, 50);
