import { Group } from "three";
import { expect, it } from "vitest";
import { guardedLayer } from "./guardedLayer";

class Flaky {
  readonly object = new Group();
  #frame = -1;

  update({ frame }) {
    if (frame === 1) throw new Error("no such field");
    this.#frame = frame;
  }

  annotate() {
    return [this.#frame];
  }

  dispose() {}
}

function make(Layer) {
  const problems: string[] = [];
  return { problems, layer: new (guardedLayer(Layer, "Posts"))({ reportProblem: (text) => problems.push(text) }) };
}

it("hides a layer for as long as its update fails, and says why", () => {
  const { layer, problems } = make(Flaky);
  const shown = [0, 1, 2].map((frame) => {
    layer.update({ frame });
    return [layer.object.visible, layer.annotate?.()];
  });
  expect(shown).toEqual([
    [true, [0]],
    [false, undefined],
    [true, [2]],
  ]);
  expect(problems).toEqual(["Posts could not be drawn in the 3D view: no such field"]);
});

it("stands in for a layer that cannot be made", () => {
  const { layer, problems } = make(
    class {
      constructor() {
        throw new Error("no shader");
      }
    },
  );
  expect(layer.object.children).toEqual([]);
  expect(problems).toEqual([expect.stringContaining("no shader")]);
});
