import { Matrix4, Quaternion, Vector3 } from "three";
import { describe, expect, it } from "vitest";
import { checkRecording } from "../../../analysis/health/check";
import { pcdHeader } from "../../../testing/cloudFiles";
import {
  addOnsOf,
  CALIBRATED,
  choiceOf,
  dialectFiles,
  IMAGE,
  openWith,
  problemsOf,
} from "../../../testing/layouts/ownRig";
import { fileOf } from "../../../testing/madeUp";
import { gap, openFiles, pointAt, sweepOf } from "../../../testing/recordings";
import { tableVariants } from "../../../testing/textVariants";
import { addOnKindOf } from "../kind";
import { rigFileOf, rigFileText } from "../rigFile/write";

const START = 1_605_333_546;
const FRAMES = [0, 1, 2, 3];
/** A post that stands still, in a world of UTM size. */
const POST = [500_020, 5_000_003, 31];

/** The lidar drives a bend at 10 m/s. */
function worldFromLidar(seconds: number) {
  const yaw = 0.3 + 0.2 * seconds;
  return new Matrix4()
    .makeRotationZ(yaw)
    .setPosition(500_000 + 50 * (Math.sin(yaw) - Math.sin(0.3)), 5e6 - 50 * (Math.cos(yaw) - Math.cos(0.3)), 30);
}
const postAt = (seconds) => new Vector3(...POST).applyMatrix4(worldFromLidar(seconds).invert()).toArray();

/** Three sightings of the post in each sweep. `timeOf` gives their field of times, from the seconds since its start. */
function sweeps({
  nameOf = (frame) => (START + frame / 10).toFixed(6),
  field = "",
  timeOf = (_since, _frame) => 0,
  lead = 0,
} = {}) {
  const files = FRAMES.flatMap((frame) => {
    const rows = [0, 0.05, 0.099].map((since) =>
      [...postAt(frame / 10 + (field ? since - lead : 0)), ...(field ? [timeOf(since, frame)] : [])].join(" "),
    );
    const header = pcdHeader(`x y z ${field}`.trim(), field ? "f8 f8 f8 f8" : "f8 f8 f8", 3, "ascii");
    return [
      [`lidar/${nameOf(frame)}.pcd`, `${header}${rows.join("\n")}\n`],
      [`front/${nameOf(frame)}.png`, IMAGE],
    ];
  });
  return { ...Object.fromEntries(files), ...CALIBRATED };
}

function table(rowOf, { times = FRAMES.map((frame) => frame / 10), lidarFromMoving = new Matrix4() } = {}) {
  const rows = times.map((seconds, at) => {
    const m = worldFromLidar(seconds).multiply(lidarFromMoving);
    // Either sign is the same rotation.
    const [x, y, z, w] = new Quaternion()
      .setFromRotationMatrix(m)
      .toArray()
      .map((part) => (at % 2 ? -part : part));
    const ns = `${BigInt(START) * 10n ** 9n + BigInt(Math.round(seconds * 1e9))}`;
    return rowOf({
      s: (START + seconds).toFixed(6),
      ns,
      at,
      p: m.elements.slice(12, 15),
      x,
      y,
      z,
      w,
      m: m.clone().transpose().elements.slice(0, 12),
    });
  });
  return `${rows.join("\n")}\n`;
}
const tum = (options) => table(({ s, p, x, y, z, w }) => [s, ...p, x, y, z, w].join(" "), options);
const CSV = `qw,qx,qy,qz,time,tx,ty,tz\n${table(({ s, p, x, y, z, w }) => [w, x, y, z, s, ...p].join(","))}`;

async function expectPostStandsStill(recording, frames = FRAMES, id = "lidar") {
  for (const frame of frames) {
    const sweep = await sweepOf(recording, id, frame, { precise: true });
    // Between its poses the path is a chord of the bend, which is up to 2.5 mm off.
    for (const point of [0, 1, 2]) expect(gap(pointAt(sweep, point), POST), `${frame}, ${point}`).toBeLessThan(0.003);
  }
}

const FORMS = {
  TUM: `# timestamp tx ty tz qx qy qz qw\n${tum()}`,
  "TUM without a header, in exponents": table(({ s, p, x, y, z, w }) =>
    [Number(s), ...p, x, y, z, w].map((one) => one.toExponential(18)).join(" "),
  ),
  "eight columns with w first": table(({ s, p, x, y, z, w }) => [s, ...p, w, x, y, z].join(" ")),
  KITTI: table(({ m }) => m.join(" ")),
  "KITTI after a time": table(({ s, m }) => [s, ...m].join(" ")),
  EuRoC: `#timestamp, p_RS_R_x [m], p_RS_R_y [m], p_RS_R_z [m], q_RS_w [], q_RS_x [], q_RS_y [], q_RS_z [], v_RS_R_x [m s^-1]\n${table(({ ns, p, x, y, z, w }) => [ns, ...p, w, x, y, z, 1].join(","))}`,
  "EuRoC without a header": table(({ ns, p, x, y, z, w }) => [ns, ...p, w, x, y, z, ...Array(9).fill(0)].join(",")),
  "CSV in any order": CSV,
  "CSV in milliseconds": `timestamp,x,y,z,q_x,q_y,q_z,q_w\n${table(({ ns, p, x, y, z, w }) => [ns.slice(0, -6), ...p, x, y, z, w].join(","))}`,
  rostopic: `%time,field.header.seq,field.header.stamp,field.header.frame_id,${[..."xyz"].map((a) => `field.pose.pose.position.${a}`)},${[..."xyzw"].map((a) => `field.pose.pose.orientation.${a}`)}\n${table(({ ns, at, p, x, y, z, w }) => [BigInt(ns) + 40_000_000n, at, ns, "map", ...p, x, y, z, w].join(","))}`,
};

describe.each(Object.entries(FORMS))("%s", (_, text) => {
  it("places the sweeps, from the folder or as an add-on, with times in the names or numbers", async () => {
    expect(await addOnKindOf(fileOf("a.txt", text))).toBe("trajectory");
    for (const files of [sweeps(), sweeps({ nameOf: String })]) {
      for (const recording of [
        await openFiles({ ...files, "a.txt": text }),
        await openWith(files, addOnsOf({ "a.txt": text })),
      ]) {
        expect([problemsOf(recording), recording.independentFrames, recording.worldUp]).toEqual([[], false, [0, 0, 1]]);
        await expectPostStandsStill(recording);
      }
    }
  });
});

it.each(Object.entries(tableVariants(CSV)))("reads a table with %s", async (_, text) => {
  await expectPostStandsStill(await openFiles({ ...sweeps(), "a.csv": text }));
});

describe("whose path", () => {
  const lidarFromCamera = new Matrix4().compose(
    new Vector3(0.3, -0.12, -0.25),
    new Quaternion(-0.469760144, 0.551647525, -0.515691265, 0.45724494),
    new Vector3(1, 1, 1),
  );
  const ofCamera = { ...sweeps(), "a.tum": tum({ lidarFromMoving: lidarFromCamera }) };

  it("is the camera's where it moves along its z, and what is set wins", async () => {
    const recording = await openFiles(ofCamera);
    expect(choiceOf(recording, "trajectory-frame")).toMatchObject({
      value: "front",
      hint: expect.stringMatching(/own z/),
    });
    await expectPostStandsStill(recording);
    expect(choiceOf(await openFiles(ofCamera, { "trajectory-frame": "lidar" }), "trajectory-frame").value).toBe(
      "lidar",
    );
  });

  it("waits for the camera's mount, and refuses a frame that is not there", async () => {
    const { "calibration.json": _, ...unmounted } = ofCamera;
    expect(problemsOf(await openFiles(unmounted))[0]).toMatch(/^a.tum: it is the path of front, which has no mount/);
    expect(problemsOf(await openFiles(ofCamera, { "trajectory-frame": "nose" }))[0]).toMatch(/^a.tum: .*"nose"/);
  });

  it("is the body's for EuRoC, also through the rig file that is drafted", async () => {
    const bodyFromLidar = new Matrix4()
      .makeRotationZ(0.5)
      .multiply(new Matrix4().makeRotationY(0.03))
      .setPosition(1.1, 0.05, 1.7);
    const rows = table(({ ns, p, x, y, z, w }) => [ns, ...p, w, x, y, z, 1].join(","), {
      lidarFromMoving: bodyFromLidar.invert(),
    });
    const { "calibration.json": _, ...frames } = sweeps();
    const path = { "truth/data.csv": `${FORMS.EuRoC.split("\n")[0]}\n${rows}` };
    const recording = await openFiles({ ...frames, ...dialectFiles("euroc"), ...path });
    await expectPostStandsStill(recording);
    const again = await openFiles({
      ...frames,
      ...path,
      "rig.json": rigFileText(rigFileOf(recording, { withFiles: true })),
    });
    expect(problemsOf(again)).toEqual([]);
    await expectPostStandsStill(again);
  });
});

describe("what the files cannot settle", () => {
  it.each([
    ["another clock", { "a.tum": tum().replaceAll("1605333546", "1505333546") }, "trajectory-times"],
    ["too few rows", { "a.txt": FORMS.KITTI.split("\n").slice(1).join("\n") }, "trajectory-times"],
    ["two trajectories", { "a.tum": tum(), "b.csv": CSV }, "trajectory"],
  ])("asks about %s", async (_, files, key) => {
    const recording = await openFiles({ ...sweeps(), ...files });
    expect([choiceOf(recording, key).value, problemsOf(recording)]).toEqual([
      "",
      [expect.stringContaining(`set ${key} to`)],
    ]);
    expect(gap(pointAt(await sweepOf(recording, "lidar", 2), 0), postAt(0.2))).toBeLessThan(1e-4);
  });

  it("leaves frames beyond its end unplaced", async () => {
    const recording = await openFiles({ ...sweeps(), "a.tum": tum({ times: [0, 0.1, 0.2] }) });
    expect(problemsOf(recording)[0]).toMatch(/^lidar has no pose for 1 of its 4 frames \(3\)/);
  });

  it.each([
    [tum().replace(/\n(\S+) \S+/, "\n$1 x"), 'line 2: "x" is not a number'],
    [tum().replace(/ \S+\n$/, "\n"), "line 4 has 7 values, but line 1 has 8"],
    [tum().replace(/ \S+\n/, " 3\n"), "line 1: the quaternion has the length"],
    [CSV.replace("tz", "height"), "its header has no column z"],
    ["1 2 3\n4 5 6\n", "line 1 has 3 values"],
  ])("names the line of a fault", async (text, cause) => {
    expect(problemsOf(await openWith(sweeps(), addOnsOf({ "a.tum": text }, { kind: "trajectory" })))).toEqual([
      expect.stringContaining(`a.tum: ${cause}`),
    ]);
  });
});

describe("the points' own times", () => {
  it.each([
    ["timestamp", "absolute seconds", (since, frame) => START + frame / 10 + since],
    ["timestamp", "absolute nanoseconds", (since, frame) => (START + frame / 10 + since) * 1e9],
    ["time", "seconds", (since) => since],
    ["t", "nanoseconds", (since) => since * 1e9],
    ["offset_time", "microseconds", (since) => since * 1e6],
    ["timestamp", "another clock's seconds", (since, frame) => 777 + frame / 10 + since],
  ])("compensate the motion from %s in %s, to the last sweep's end", async (field, _, timeOf) => {
    for (const nameOf of [undefined, String])
      await expectPostStandsStill(await openFiles({ ...sweeps({ field, timeOf, nameOf }), "a.tum": tum() }));
  });

  it("may end at the name's time, or be left alone", async () => {
    const files = { ...sweeps({ field: "t", timeOf: (since) => since, lead: 0.099 }), "a.tum": tum() };
    await expectPostStandsStill(await openFiles(files, { "point-times": "end" }));
    expect(
      gap(pointAt(await sweepOf(await openFiles(files, { "point-times": "none" }), "lidar", 1), 0), POST),
    ).toBeGreaterThan(0.5);
    await expectPostStandsStill(
      await openFiles({ ...sweeps({ field: "time", timeOf: (since) => since - 0.099, lead: 0.099 }), "a.tum": tum() }),
    );
  });

  it("count for loose clouds with an added trajectory, and pass Health's check of times", async () => {
    const clouds = Object.entries(sweeps({ field: "time", timeOf: (since) => since })).filter(([path]) =>
      path.endsWith(".pcd"),
    );
    const recording = await openWith(Object.fromEntries(clouds), addOnsOf({ "a.tum": tum() }));
    await expectPostStandsStill(recording, FRAMES, recording.sensors[0].id);
    expect((await checkRecording(recording, {})).filter(({ status }) => status === "fail")).toEqual([]);
  });

  it("are not used, with a warning, where they fit no unit", async () => {
    const recording = await openFiles({ ...sweeps({ field: "t", timeOf: (since) => since * 10 }), "a.tum": tum() });
    expect((await sweepOf(recording, "lidar", 1)).warnings).toEqual([expect.stringMatching(/not motion-compensated/)]);
  });
});
