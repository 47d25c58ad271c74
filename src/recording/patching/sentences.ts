import type { Outline } from "../model";
import { parentOf } from "./edges";
import type { Patch } from "./patch";
import { hasReadout, patchedSensor } from "./sensors";

function rounded(value: number): number {
  return Number(value.toFixed(4));
}

/** What a patch does to this recording, in one plain sentence. */
export function sentenceOf(recording: Outline, patch: Patch): string {
  switch (patch.kind) {
    case "mount":
      return `${patch.sensorId} has a new mount on ${parentOf(recording, patch)}.`;
    case "trajectory":
      return `The path of ${patch.frame ?? recording.rigFrame} is replaced by one of ${patch.samples.length} poses.`;
    case "lens":
      return `${patch.sensorId} has a new ${patch.lens.model} lens.`;
    case "cuboids":
      return `${patch.cuboids.length} cuboids are added as ${patch.source}, in the frame of ${patch.frame}.`;
    case "correction": {
      const turn = `turned by (${patch.rotationDeg.map(rounded).join(", ")}) degrees about`;
      const shift = `moved by (${patch.shiftM.map(rounded).join(", ")}) m along`;
      const parts = !patch.shiftM.some(Boolean)
        ? turn
        : patch.rotationDeg.some(Boolean)
          ? `${turn} and ${shift}`
          : shift;
      return `${patch.sensorId} is ${parts} its own x, y and z.`;
    }
    case "clock": {
      const shift = `The clock of ${patch.sensorId} is shifted by ${rounded(patch.offsetUs / 1000)} ms`;
      if (patch.readoutUs === undefined || !hasReadout(patchedSensor(recording, patch.sensorId))) return `${shift}.`;
      const readout = `is set to ${rounded(patch.readoutUs / 1000)} ms.`;
      return patch.offsetUs
        ? `${shift}, and its readout time ${readout}`
        : `The readout time of ${patch.sensorId} ${readout}`;
    }
  }
}
