import { describe, expect, it } from "vitest";
import { exportFile } from "../analysis/export";
import { cuboidsIn } from "../recording/cuboids";
import { zipOf } from "../testing/archives";
import { CAR, OBJECT } from "../testing/layouts/kitti";
import { dataset, T } from "../testing/layouts/nuscenes";
import { unpackSample } from "../testing/ncoreSample";
import { fieldAt, openFiles, sweepOf } from "../testing/recordings";

function replaced(files, from: RegExp, to: string) {
  return Object.fromEntries(
    Object.entries(files).map(([path, text]) => [
      path.replace(from, to),
      typeof text === "string" ? text.replace(from, to) : text,
    ]),
  );
}

describe.each(["__proto__", "constructor", "toString"])("the name %s", (name) => {
  const clouds = {
    ply: `ply\nformat ascii 1.0\nelement vertex 1\n${["x", "y", "z", name].map((one) => `property float ${one}\n`).join("")}end_header\n1 2 3 7\n`,
    pcd: `FIELDS x y z ${name}\nPOINTS 1\nDATA ascii\n1 2 3 7\n`,
    csv: `x,y,z,${name}\n1,2,3,7\n`,
  };

  it.each(Object.entries(clouds))(
    "is a field, a file and a folder in a zip, and is exported: %s",
    async (ending, text) => {
      const recording = await openFiles({ "a.zip": zipOf({ [`${name}/${name}.${ending}`]: text }) });
      expect(fieldAt(await sweepOf(recording, "cloud"), name, 0)).toEqual([7]);
      const chunks: Uint8Array[] = [];
      for await (const chunk of exportFile(recording, { kind: "points", format: "csv", sensorId: "cloud", frames: 0 }))
        chunks.push(chunk.slice());
      expect(Buffer.concat(chunks).toString().trim().split("\n")).toEqual([`index,x,y,z,${name}`, "0,1,2,3,7"]);
    },
  );

  it("is a class and a source of KITTI boxes", async () => {
    const { cuboids } = await openFiles({ ...OBJECT, [`training/${name}/000000.txt`]: CAR.replace("Car", name) });
    expect(
      cuboidsIn(cuboids, 0, 1)
        .filter(({ source }) => source === name)
        .map(({ classId }) => classId),
    ).toEqual([name]);
  });

  it("is a nuScenes sensor, class and token", async () => {
    const files = replaced(dataset({ info: "info.json" }), /LIDAR_TOP|vehicle\.car/g, name);
    files["info.json"] = JSON.stringify({ sources: [{ sensor_token: name, idx_begin: 0, length: 2 }] });
    const recording = await openFiles(files);
    const { fields } = await sweepOf(recording, name);
    expect(fields.flatMap(({ classNames }) => Object.values(classNames ?? {}))).toEqual([
      "unlisted",
      name,
      "noise",
      name,
    ]);
    expect(cuboidsIn(recording.cuboids, T, T)[0].classId).toBe(name);
  });

  it("is an attribute of an NCore cloud", async () => {
    const files = await unpackSample(/sfm/);
    const before = await sweepOf(await openFiles(files), "sfm_points");
    const after = await sweepOf(await openFiles(replaced(files, /(?<=\/)rgb(?=\/)/, name)), "sfm_points");
    expect(fieldAt(after, name, 5)).toEqual(fieldAt(before, "rgb", 5));
  });
});
