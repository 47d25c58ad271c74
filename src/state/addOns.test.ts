import { expect, onTestFinished, test, vi } from "vitest";
import { receivedAddOn } from "../engine/sentAddOn";
import { readAddOn } from "../formats/addons/sideFile";
import { sendContent, startServer } from "../testing/servers/dataHost";
import { type GivenAddOn, sendable } from "./addOns";

test("an add-on's address is relative to the page, and its host never gets the recording's token", async () => {
  const host = await startServer((request, response) => sendContent(request, response, '{"rigscope": 1}'));
  vi.stubGlobal("location", new URL(`${host.url}/viewer/`));
  onTestFinished(async () => {
    vi.unstubAllGlobals();
    await host.close();
  });
  const addOn: GivenAddOn = { kind: "calibration", name: "rig.json", source: { url: "rig.json" } };
  const [sent] = sendable([addOn], { kind: "urls", urls: [], token: "hf_secret" });
  expect(await readAddOn(receivedAddOn(sent))).toMatchObject({ rig: { rigscope: 1 } });
  expect(host.log.map(({ url }) => url)).toContain("/viewer/rig.json");
  expect(JSON.stringify(host.log)).not.toContain("hf_secret");
});
