import { readFileSync, writeFileSync } from "node:fs";
import { toJsonSchema } from "@valibot/to-json-schema";
import { Ajv } from "ajv";
import { expect, it } from "vitest";
import { parseRigFile } from "./parse";
import { RIG_FILE } from "./schema";

const PATH = new URL("../../../../public/rig.schema.json", import.meta.url);

function made() {
  // JSON has no numbers that are not finite.
  const schema = toJsonSchema(RIG_FILE, { ignoreActions: ["finite"] });
  const [forward, backward] = [{ required: ["parentFromSensor"] }, { required: ["sensorFromParent"] }];
  Object.assign(schema.properties.sensors.additionalProperties, {
    not: { allOf: [forward, backward] },
    dependencies: { parent: { anyOf: [forward, backward] } },
  });
  return { title: "Rigscope's rig file, version 1", ...schema };
}

if (process.env.RIGSCOPE_WRITE_SCHEMA) writeFileSync(PATH, JSON.stringify(made()));
const published = JSON.parse(readFileSync(PATH, "utf8"));
const validate = new Ajv({ strict: false }).compile(published);

it("publishes the schema that the parser uses (RIGSCOPE_WRITE_SCHEMA=1 writes it)", () => {
  expect(published).toEqual(made());
});

it("accepts the manual's example", () => {
  const manual = readFileSync(new URL("../../../../docs/own-rig.md", import.meta.url), "utf8");
  const [, text] = /```json\n([\s\S]*?)```/.exec(manual);
  expect([validate(JSON.parse(text)), parseRigFile(text)]).toEqual([true, JSON.parse(text)]);
});

const LENS = { model: "opencv-pinhole", fx: 1, fy: 1, cx: 1, cy: 1 };
const ROWS = [
  [1, 0, 0, 0],
  [0, 1, 0, 0],
  [0, 0, 1, 0],
];
const front = (sensor) => ({ rigscope: 1, sensors: { front: sensor } });

it.each([
  [{}, "rigscope is missing"],
  [{ rigscope: 2, later: 1 }, "rigscope is 2, but this Rigscope reads version 1"],
  [{ rigscope: 1, sensor: {} }, "sensor is not a key of a rig file"],
  [{ rigscope: 1, sensors: [] }, "sensors should be an object"],
  [{ rigscope: 1, trajectory: { file: 3 } }, "trajectory.file should be string, but is 3"],
  [front({ files: "" }), "sensors.front.files is empty"],
  [front({ timeOffsetUs: "3" }), "sensors.front.timeOffsetUs should be number"],
  [front({ readoutUs: -1 }), "sensors.front.readoutUs should be >=0"],
  [front({ lens: { ...LENS, fx: undefined } }), "sensors.front.lens.fx is missing"],
  [front({ lens: { ...LENS, distorsion: [] } }), "sensors.front.lens.distorsion is not a key"],
  [front({ lens: { ...LENS, model: "odd" } }), 'sensors.front.lens.model should be ("opencv-pinhole"'],
  [front({ lens: { ...LENS, distortion: [0, "a"] } }), "sensors.front.lens.distortion.1 should be number"],
  [
    front({ parentFromSensor: [[1, 0, 0], ...ROWS] }),
    "sensors.front.parentFromSensor.0 should have 4 entries, but has 3",
  ],
  [
    front({ parentFromSensor: { translation: [0, 0, 0], quaternion: { x: 0, y: 0, z: 0 } } }),
    "sensors.front.parentFromSensor.quaternion.w is missing",
  ],
  [
    front({ parentFromSensor: { translation: [0, 0, 0], quaternion: [1, 0, 0, 0] } }),
    "sensors.front.parentFromSensor.quaternion",
  ],
  [front({ parentFromSensor: ROWS, sensorFromParent: ROWS }), "sensors.front has both"],
  [front({ parent: "lidar" }), "sensors.front.parent needs parentFromSensor"],
])("refuses %j, as the schema does, and names the key", (rig, message) => {
  const text = JSON.stringify(rig);
  expect(validate(JSON.parse(text))).toBe(false);
  expect(() => parseRigFile(text)).toThrow(message);
});
