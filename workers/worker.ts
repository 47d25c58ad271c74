import { expose } from "comlink";
import { WorkerService } from "../src/engine/worker/service";

expose(new WorkerService());
