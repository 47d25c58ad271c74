import { describe, expect, it } from "vitest";
import { distinctIds, findSequence } from "./sequenceIds";

function listed(...paths: string[]) {
  const found = paths.map((path) => ({ id: path.split(":")[0], place: path.split(":")[1] }));
  return distinctIds(found).map((id, at) => ({ id, place: found[at].place }));
}

describe("sequences of one name", () => {
  it("are told apart by path, and by number only within one folder", () => {
    const ids = listed("X:all/b", "Y:all/b", "X:all/2", "Z:c", "Z:c", "X:all/2").map(({ id }) => id);
    expect(ids).toEqual(["X (in all/b)", "Y", "X (in all/2)", "Z", "Z (2)", "X (in all/2) (2)"]);
  });

  it("keep their ids when a copy is added or removed, or another folder is opened", () => {
    const [, { id }] = listed("X:all/b", "X:all/c");
    expect(findSequence(listed("X:all/a", "X:all/b", "X:all/c"), id)?.place).toBe("all/c");
    expect(findSequence(listed("X:all/c"), id)?.place).toBe("all/c");
    expect(findSequence(listed("X:disk/all/b", "X:disk/all/c"), id)?.place).toBe("disk/all/c");
    expect(findSequence(listed("X:all/b"), id)).toBeUndefined();
    expect(findSequence(listed("X:1/all/c", "X:2/all/c"), id)).toBeUndefined();
  });

  it("still answer to their numbers, also where only the ids are known", () => {
    const sequences = listed("X:a", "Y:a", "X:b", "X:b").map(({ id }) => ({ id }));
    const found = ["X", "X (2)", "X (3)", "X (4)", "Y"].map((asked) => findSequence(sequences, asked));
    expect(found).toEqual([sequences[0], sequences[2], sequences[3], undefined, sequences[1]]);
  });
});
