import { once } from "node:events";
import { existsSync, readdirSync, readFileSync, symlinkSync, watch } from "node:fs";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { PNG } from "pngjs";
import { PCDLoader } from "three/examples/jsm/loaders/PCDLoader.js";
import { PLYLoader } from "three/examples/jsm/loaders/PLYLoader.js";
import { readSample } from "../src/testing/ncoreSample";
import { writeFolder } from "../src/testing/referenceData";
import { startDataHost } from "../src/testing/servers/dataHost";
import { exported, readCsv } from "./support/exports";
import { expect, runCli, SAMPLE, startCli, test } from "./support/fixtures";

const CAMERA = ["--camera", "camera_front_wide_120fov"];
const MANIFEST = join(SAMPLE, "street.json");

function plyText(rows: string[], claimed = rows.length) {
  const properties = "property double x\nproperty double y\nproperty double z\n";
  return `ply\nformat ascii 1.0\nelement vertex ${claimed}\n${properties}end_header\n${rows.join("\n")}\n`;
}

test("info describes a folder, a manifest and a URL alike", async ({ baseURL }) => {
  const results = await Promise.all(
    [SAMPLE, MANIFEST, `${baseURL}sample/street.json`].map((path) => runCli(["info", path, "--json"])),
  );
  for (const { code, stdout, stderr } of results) {
    expect({ code, stderr }).toEqual({ code: 0, stderr: "" });
    const info = JSON.parse(stdout);
    expect(info).toMatchObject({ format: "ncore", sequences: ["street"], id: "street", endUs: 3e6, problems: [] });
    expect(info.sensors).toContainEqual({ id: "lidar_top_360fov", kind: "lidar", frames: 30 });
    expect(info.labels).toHaveLength(8);
  }
});

test("info lists choices as text, and shared options hold on either side of the command", async () => {
  const { stdout, stderr } = await runCli(["--cuboids", "none", "info", SAMPLE, "--set", "masks=none", "--set", "a=b"]);
  expect(stdout).toMatch(/lidar_top_360fov +lidar +30 frames +10.0 Hz/);
  expect(stdout).toContain("cuboids=none (or default)");
  expect(stdout).toContain("masks=none (or default)");
  expect(stderr).toMatch(/^Note: street offers no choice of "a"/);
});

test("help and version go to standard output", async () => {
  expect(await runCli(["--version"])).toEqual({ code: 0, stdout: expect.stringMatching(/^\d+\.\d+/), stderr: "" });
  const help = await runCli(["export", "points", "--help"]);
  expect(help).toEqual({ code: 0, stdout: expect.stringContaining("--no-motion-compensation"), stderr: "" });
});

const points = (...args: string[]) => ["export", "points", SAMPLE, "--out", "out.csv", ...args];
const picture = (...args: string[]) => ["export", "projection", SAMPLE, "--out", "out.png", ...args];

for (const [cause, args] of Object.entries({
  "missing required argument": ["info"],
  "unknown option '--jsn'": ["info", SAMPLE, "--jsn"],
  "no such file or folder": ["info", "absent"],
  "No recording was recognised": ["info", "."],
  "PATH is empty": ["info", ""],
  'no sequence "other"': ["info", SAMPLE, "--sequence", "other"],
  "key=value": ["info", SAMPLE, "--set", "masks"],
  "command is missing": ["export"],
  "required option '--out": ["export", "points", SAMPLE],
  "whole number": points("--frame", "1.5"),
  "no frame 30": points("--frame", "30"),
  "no return 1": points("--return", "1"),
  "runs backwards": points("--frames", "5:2"),
  "must be 1 or more": points("--frames", "0:2:0"),
  "cannot be used with": points("--frames", "0:2", "--frame", "1"),
  "has lidar_top_360fov, radar_front": points("--sensor", "velodyne"),
  "must end in .csv": points("--out", "out.las"),
  "folder does not exist": points("--out", "absent/out.csv"),
  "it is a folder": ["export", "image", SAMPLE, ...CAMERA, "--out", "."],
  "overlays are lidar": picture(...CAMERA, "--overlays", "boxes"),
  "nothing to draw": picture("--camera", "camera_front_tele_30fov", "--overlays", "labels"),
})) {
  test(`exit 2 and one line: ${cause}`, async () => {
    const cwd = writeFolder();
    const { code, stdout, stderr } = await runCli(args, { cwd });
    expect(stderr).toContain(cause);
    expect(stderr).toMatch(/^rigscope: [^\n]+\n$/);
    expect({ code, stdout, written: readdirSync(cwd) }).toEqual({ code: 2, stdout: "", written: [] });
  });
}

test("control characters in names do not reach the terminal", async () => {
  const name = "a\x1b[2J\x9b\u202eb";
  const folder = writeFolder({ [`${name}/${name}.ply`]: plyText(["1 2 3"]) });
  const results = await Promise.all([
    runCli(["info", folder]),
    runCli(["info", folder, "--json"]),
    runCli(["info", folder, "--sequence", "other"]),
  ]);
  for (const { stdout, stderr } of results) {
    expect(stdout + stderr).toContain("a\\u001b[2J\\u009b\\u202eb");
    expect((stdout + stderr).replaceAll("\n", "")).not.toMatch(/\p{Cc}/u);
  }
  expect(JSON.parse(results[1].stdout).id).toContain(name);
});

test("a closed pipe is no error", async () => {
  const child = startCli(["info", SAMPLE]);
  child.stdout.destroy();
  expect(await Promise.all([text(child.stderr), once(child, "close")])).toEqual(["", [0, null]]);
});

test("a loose file's coordinates come out as stored, without those that are not finite", async () => {
  const folder = writeFolder({ "map.ply": plyText(["552299.0632212345 4183419.745141234 31", "nan 0 0", "0 0 0"]) });
  const csv = await exported("out.csv", ["points", join(folder, "map.ply"), "--space", "sensor"]);
  expect(csv.toString()).toBe("index,x,y,z\n0,552299.0632212345,4183419.745141234,31\n2,0,0,0\n");
});

test("three.js reads the same fused cloud from PLY and PCD as the CSV holds", async () => {
  const args = ["points", SAMPLE, "--frames", "2:6:4"];
  const [csv, ply, pcd] = await Promise.all(["csv", "ply", "pcd"].map((format) => exported(`out.${format}`, args)));
  const rows = readCsv(csv);
  expect(new Set(rows.map((row) => row.frame))).toEqual(new Set([2, 6]));
  const positions = rows.flatMap(({ x, y, z }) => [x, y, z]);
  const fromPly = new PLYLoader().parse(new Uint8Array(ply).buffer).attributes;
  const fromPcd = new PCDLoader().parse(new Uint8Array(pcd).buffer).geometry.attributes;
  expect(fromPly.position.array.join()).toBe(positions.join());
  expect(fromPcd.position.array.join()).toBe(Float32Array.from(positions).join());
  expect(fromPcd.intensity.array.join()).toBe(rows.map((row) => row.intensity).join());
});

test("a PNG is painted where the CSV says that points land, and not where it says that none do", async () => {
  const shot = ["projection", SAMPLE, ...CAMERA, "--frame", "18"];
  const [csv, withPoints, withMask] = await Promise.all([
    exported("out.csv", shot),
    exported("out.png", shot),
    exported("out.png", [...shot, "--overlays", "mask"]),
  ]);
  const [painted, plain] = [withPoints, withMask].map((bytes) => PNG.sync.read(bytes));
  expect([painted.width, painted.height]).toEqual([960, 540]);
  const differs = (pixel: number) => painted.data.readUInt32LE(pixel * 4) !== plain.data.readUInt32LE(pixel * 4);
  const landed = readCsv(csv).map(({ u, v }) => [Math.floor(u), Math.floor(v)]);
  expect(landed.length).toBeGreaterThan(1000);
  expect(landed.filter(([u, v]) => !differs(v * 960 + u))).toEqual([]);
  const near = new Set(
    landed.flatMap(([u, v]) => [-1, 0, 1].flatMap((dv) => [-1, 0, 1].map((du) => (v + dv) * 960 + u + du))),
  );
  // The mask covers the bonnet, at the bottom.
  const upperHalf = Array.from({ length: 960 * 270 }, (_, pixel) => pixel);
  expect(upperHalf.filter((pixel) => differs(pixel) && !near.has(pixel))).toEqual([]);
});

test("a failed export leaves the earlier file and nothing else", async () => {
  const input = writeFolder({ "1.ply": plyText(["1 2 3"]), "2.ply": plyText(["1 2 3"], 50) });
  const cwd = writeFolder({ "out.ply": "earlier" });
  const { code, stderr } = await runCli(["export", "points", input, "--frame", "1", "--out", "out.ply"], { cwd });
  expect({ code, stderr }).toEqual({ code: 2, stderr: expect.stringContaining("2.ply") });
  expect(readdirSync(cwd)).toEqual(["out.ply"]);
  expect(readFileSync(join(cwd, "out.ply"), "utf8")).toBe("earlier");
  expect((await runCli(["export", "points", input, "--out", "out.ply"], { cwd })).code).toBe(0);
  expect(readFileSync(join(cwd, "out.ply"), "utf8")).toMatch(/^ply\n/);
});

test("a failed export names the recording's own problem", async () => {
  const files = readSample(/^street\.(json|ncore4(\.|-radar))/);
  const args = ["export", "points", writeFolder(files), "--sensor", "lidar_top_360fov", "--out", "out.csv"];
  const { code, stderr } = await runCli(args, { cwd: writeFolder() });
  expect(code).toBe(2);
  expect(stderr).toMatch(
    /^rigscope: There is no source of points[^\n]*street.ncore4-lidar_top_360fov.zarr.itar[^\n]*\n$/,
  );
});

test("a pause that a host asks for is announced, and waited out", async () => {
  const host = await startDataHost({ "map.ply": plyText(["1 2 3"]) });
  host.habits.before = (_, response) => host.log.length === 1 && response.writeHead(429, { "Retry-After": "3" }).end();
  const { code, stderr } = await runCli(["info", `${host.url}/map.ply`]).finally(host.close);
  expect({ code, stderr }).toEqual({ code: 0, stderr: expect.stringMatching(/^127[^\n]* asks for a pause[^\n]*\n$/) });
});

test("Ctrl+C leaves nothing", async () => {
  const cwd = writeFolder();
  const monitor = watch(cwd);
  const child = startCli(points("--frames", ":", "--camera-colours"), { cwd });
  await once(monitor, "change");
  monitor.close();
  child.kill("SIGINT");
  expect(await once(child, "close")).toEqual([null, "SIGINT"]);
  expect(readdirSync(cwd)).toEqual([]);
});

test("a file of the input is never overwritten", async () => {
  const store = "street.ncore4-radar_front.zarr.itar";
  const sample = Object.fromEntries(readdirSync(SAMPLE).map((name) => [name, readFileSync(join(SAMPLE, name))]));
  const cwd = writeFolder({ ...sample, "scans/1.ply": plyText(["1 2 3"]), "scans/poses.csv": "" });
  symlinkSync("scans", join(cwd, "link"));
  for (const args of [
    ["points", "scans/1.ply", "--out", "scans/1.ply"],
    ["points", "scans", "--out", "link/1.ply"],
    ["points", "link", "--out", "scans/poses.csv"],
    ["cuboids", "street.json", "--out", "street.json"],
    ["image", "street.json", ...CAMERA, "--out", store],
  ]) {
    const { code, stderr } = await runCli(["export", ...args], { cwd });
    expect({ code, stderr }).toEqual({ code: 2, stderr: expect.stringContaining("overwritten") });
  }
  expect(readFileSync(join(cwd, store)).equals(sample[store])).toBe(true);
  await runCli(["export", "points", "scans/1.ply", "--out", "scans/new.csv"], { cwd });
  expect(existsSync(join(cwd, "scans/new.csv"))).toBe(true);
});
