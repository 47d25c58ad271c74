import { Group } from "three";
import { messageOf } from "../io/errors";
import type { Layer } from "../scene/layer";
import type { Viewer } from "../scene/viewer";
import type { LayerClass } from "./feature";

/** What a layer that is out of date is still asked, since the next update may succeed. */
const ALWAYS_ASKED = new Set<string | symbol>(["object", "needs", "extras", "update", "dispose"]);

function guard(layer: Layer, report: (error: unknown) => void): Layer {
  /** Set while its last update has failed: what it still holds belongs to another moment. */
  let outOfDate: { wasVisible: boolean } | undefined;
  const call = (key: string | symbol, method: (...args: unknown[]) => unknown, args: unknown[]): unknown => {
    if (key === "update" && outOfDate) {
      layer.object.visible = outOfDate.wasVisible;
      outOfDate = undefined;
    }
    try {
      return method.apply(layer, args);
    } catch (error) {
      if (key === "update") {
        outOfDate = { wasVisible: layer.object.visible };
        layer.object.visible = false;
      }
      report(error);
      return undefined;
    }
  };
  return new Proxy(layer, {
    get(_, key): unknown {
      if (outOfDate && !ALWAYS_ASKED.has(key)) return undefined;
      const member = Reflect.get(layer, key);
      return typeof member === "function" ? (...args: unknown[]) => call(key, member, args) : member;
    },
  });
}

/** The same layer, except that a fault in it hides it and is listed as a problem, while the others go on. */
export function guardedLayer(Unguarded: LayerClass, name: string): LayerClass {
  return new Proxy(Unguarded, {
    construct(_, [viewer]: [Viewer]): Layer {
      const report = (error: unknown): void =>
        viewer.reportProblem(`${name} could not be drawn in the 3D view: ${messageOf(error)}`);
      try {
        return guard(new Unguarded(viewer), report);
      } catch (error) {
        report(error);
        return { object: new Group(), update: () => {}, dispose: () => {} };
      }
    },
  });
}
