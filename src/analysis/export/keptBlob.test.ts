import { afterEach, expect, it, vi } from "vitest";
import { keptBlob } from "./keptBlob";

afterEach(() => vi.restoreAllMocks());

it("refuses a blob that the browser could not keep", async () => {
  expect(await (await keptBlob(["whole"])).text()).toBe("whole");
  vi.spyOn(Blob.prototype, "arrayBuffer").mockRejectedValue(new DOMException("lost", "NotReadableError"));
  await expect(keptBlob(["lost"])).rejects.toThrow("no room");
});
