import { expose } from "comlink";
import type { WorkerNews } from "../src/engine/service";
import { watchHostWaits } from "../src/io/hostWaits";
import { reuseBuffers } from "../src/io/spares";
import { Service } from "./service";

reuseBuffers();
watchHostWaits((hostWaits) => postMessage({ hostWaits } satisfies WorkerNews));
expose(new Service());
