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

prepareOpener();
pool.prepare();
publishApi();
followAddress();
const root = document.getElementById("root");
if (root) createRoot(root).render(<App />);
setTimeout(rehearseDrawing, 50);
