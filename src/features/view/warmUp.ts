import type { Object3D } from "three";
import type { ShownSweep } from "../../engine/jobs";
import { identityPose } from "../../geometry/pose";
import { nextTask } from "../../io/concurrency";
import { Lines } from "../../scene/lines";
import type { Viewer } from "../../scene/viewer";
import { Frustum } from "../cameras/Frustum";
import { Cloud } from "../points/Cloud";
import { GROUND } from "../points/styles";

/** Enough for the script that draws points without a GPU to be compiled too. */
const COUNT = 50_000;

function somePoints(): Cloud {
  const positions = new Float32Array(3 * COUNT);
  for (let at = 0; at < positions.length; at++) positions[at] = ((at * 0.618) % 6) - 3;
  const sweep: ShownSweep = {
    count: COUNT,
    fullCount: COUNT,
    origin: [0, 0, 0],
    positions,
    ranges: new Float32Array(COUNT),
    fields: [],
    otherFields: [],
    carried: [],
    returnCount: 1,
    worldFromSensor: identityPose(),
  };
  const id = { sensorId: "", frame: 0, returnIndex: 0, motionCompensation: true };
  const cloud = new Cloud({ kind: "sweep", sweep: id, fields: [], step: 1 }, sweep);
  cloud.setLook({
    style: GROUND,
    span: [0, 1],
    uprightFromWorld: identityPose(),
    baseHeight: 0,
    sizeM: 1,
    leastPixels: 1,
  });
  return cloud;
}

function someLines(depthWrite: boolean): Lines {
  const lines = new Lines();
  lines.material.depthWrite = depthWrite;
  // biome-ignore format: one segment
  lines.showIn(identityPose(), [{ segments: [[[-1, -1, 0], [1, 1, 0]]], colour: [0, 0, 0] }]);
  return lines;
}

function aFrustum(): Frustum {
  const frustum = new Frustum();
  frustum.setShape({ model: "pinhole", width: 2, height: 2, pixelCentre: 0.5, fx: 1, fy: 1, cx: 1, cy: 1 }, [0, 0, 0]);
  return frustum;
}

/** They are never disposed of, which keeps their shaders compiled. */
const STAND_INS: (() => Object3D)[] = [() => someLines(true), () => someLines(false), aFrustum, somePoints];

/**
 * Starts WebGL and compiles the shaders while the user looks for a folder. Without a GPU that takes half a second, so
 * each step is a task of its own.
 */
export async function warmUpDrawing(viewer: Viewer): Promise<void> {
  try {
    const { screen, director } = viewer;
    for (const make of STAND_INS) {
      await nextTask();
      const standIn = make();
      await nextTask();
      await screen.warmUp(standIn);
      director.invalidate();
    }
  } catch {
    // The 3D view says what is wrong when it is needed.
  }
}
