import { expect, test } from "vitest";
import { type GivenAddOn, sendable } from "./addOns";
import { formatLink, parseLink } from "./link";

const addOnsIn = (fragment: string) => parseLink(fragment, []).link.addOns;
const fragmentOf = (addOns: GivenAddOn[]) => formatLink({ data: [], options: {}, addOns, values: new Map() }, []);

test("the forms of an add-on in a link of version 1 keep their meaning and their order", () => {
  const fragment =
    "calibration=https://example.org/rig/front/sensor%2520a.yaml%3Fsig%3D1/2&calibration@/cam:0=inline:a:b.txt:MSDiiJIy" +
    "&trajectory.file=local:slam.tum:1f2e&calibration=s3://bucket/rig.json&v=1";
  const addOns: GivenAddOn[] = [
    {
      kind: "calibration",
      name: "front/sensor a.yaml",
      source: { url: "https://example.org/rig/front/sensor%20a.yaml?sig=1/2" },
    },
    { kind: "calibration", name: "a:b.txt", sensorId: "/cam:0", source: { text: "1 −2" } },
    { kind: "trajectory", name: "slam.tum", digest: "1f2e" },
    { kind: "calibration", name: "rig.json", source: { url: "s3://bucket/rig.json" } },
  ];
  expect(addOnsIn(fragment)).toEqual(addOns);
  expect(fragmentOf(addOns)).toBe(fragment);
});

test("any text comes back from a link, and a large file leaves only its name there", () => {
  const text = String.fromCodePoint(...Array.from({ length: 600 }, (_, at) => at), 0x1f697);
  const small: GivenAddOn = { kind: "calibration", name: "a&b=c#%.yaml", source: { text } };
  const large: GivenAddOn = { kind: "trajectory", name: "poses.txt", digest: "9" };
  const files = [{ path: "poses.txt", content: new Blob(["1 2 3"]) }];
  expect(addOnsIn(fragmentOf([small, { ...large, source: { files } }]))).toEqual([small, large]);
});

test.each(["", "inline:cut", "inline:a.yaml:%2A%2A", "local:"])("the damaged value %j gets a notice", (value) => {
  const { link, notices } = parseLink(`data=x&calibration=${value}`, []);
  expect(link).toMatchObject({ data: ["x"] });
  expect(link.addOns).toBeUndefined();
  expect(notices).toEqual([expect.stringContaining("is damaged, so what you see lacks it")]);
});

test("a missing add-on is not sent to the worker", () => {
  const addOns = addOnsIn("trajectory.file=local:slam.tum:1&calibration=inline:a.txt:MQ") ?? [];
  expect(sendable(addOns, { kind: "urls", urls: [], token: "secret" })).toEqual([
    { kind: "calibration", name: "a.txt", source: { text: "1" } },
  ]);
});
