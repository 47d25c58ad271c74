import { describe, expect, it } from "vitest";
import { positionOf, rotateVector } from "../../geometry/pose";
import type { Recording } from "../../recording/model";
import { exposureOf, worldFromRig } from "../../recording/poses";
import { FLIGHT, LIST, MARS, TRUTH } from "../../testing/layouts/insane";
import { cameraOf, gap, openFiles, openPaths } from "../../testing/recordings";
import { dataPath, lacksData, readAnswers } from "../../testing/referenceData";
import { encodingVariants, tableVariants } from "../../testing/textVariants";

const channels = (recording: Recording, id: string) =>
  recording.signals.find((signal) => signal.id === id)?.channels.map(({ values }) => [...values]);

describe("an INSANE flight", () => {
  it("joins its downloads, and splits the stereo list by suffix", async () => {
    const recording = await openFiles(FLIGHT);
    expect(recording).toMatchObject({ format: "insane", id: "mars_1" });
    expect(recording.sensors.map(({ id, frames }) => [id, frames.map(({ name, startUs }) => [name, startUs])])).toEqual(
      [
        ["nav_cam", [["1", 100_250_000]]],
        ["stereo_cam_c1", [["2_c1", 100_100_000]]],
        ["stereo_cam_c2", [["1_c2", 100_100_000]]],
      ],
    );
    expect(recording.problems).toEqual([{ message: expect.stringContaining("1 of 2 in nav_cam") }]);
  });

  it("hangs the navigation camera under the drone, looking down", async () => {
    const recording = await openFiles(FLIGHT);
    const pose = exposureOf(recording, cameraOf(recording, "nav_cam"), 0)?.worldFromCameraAtEnd;
    expect(gap(pose && positionOf(pose), [1, 0.25, 5])).toBeLessThan(1e-6);
    expect(gap(pose && rotateVector(pose, [0, 0, 1]), [0, 0, -1])).toBeLessThan(1e-6);
    expect(cameraOf(recording, "nav_cam").lens).toMatchObject({
      fx: 40,
      radial: [-0.2, 0.08],
      tangential: [0.001, 0.002],
    });
    expect(cameraOf(await openFiles(FLIGHT, { intrinsics: "klu1" }), "nav_cam").lens).toMatchObject({ fx: 50 });
  });

  it("does not hang it on the RealSense's odometry, which follows another body", async () => {
    const recording = await openFiles(FLIGHT, { poses: "rs_odom" });
    expect(worldFromRig(recording, 100_250_000)?.[3]).toBe(7);
    expect(exposureOf(recording, cameraOf(recording, "nav_cam"), 0)).toBeUndefined();
  });

  it("has the signals", async () => {
    const recording = await openFiles(FLIGHT);
    expect(channels(recording, "px4_imu acceleration")).toEqual([[1], [2], [9.8]]);
    expect(channels(recording, "px4_imu angular rate")).toEqual([[0.1], [0.2], [0.3]]);
    expect(channels(recording, "px4_baro")).toEqual([[95000]]);
    expect(channels(recording, "px4_gps position")).toEqual([[30.6], [34.8]]);
  });

  it("shows images that came alone, and says what would complete them", async () => {
    const recording = await openFiles(
      Object.fromEntries(Object.entries(FLIGHT).filter(([path]) => path.includes("nav_cam"))),
    );
    expect(recording.sensors[0].frames).toHaveLength(1);
    expect(recording.problems.map(({ message }) => message).join()).toMatch(
      /mars_1_sensors.*insane_sensor_calib_preprocessed/,
    );
  });

  it("keeps the rows before a cut", async () => {
    const recording = await openFiles({ ...FLIGHT, [TRUTH]: `${FLIGHT[TRUTH]}101.0, 4` });
    expect(recording.problems[0].message).toMatch(/ground_truth_80hz\.csv: line 4 has too few values/);
    expect(worldFromRig(recording, 100_500_000)?.[3]).toBe(2);
  });

  it.each([TRUTH, LIST, MARS] as const)("reads %s the same however it was saved", async (path) => {
    const text = FLIGHT[path];
    const expected = JSON.stringify(await openFiles(FLIGHT));
    const variants =
      path === MARS
        ? {
            ...encodingVariants(text),
            tabs: text.replaceAll("\n  ", "\n\t"),
            capitals: text.toUpperCase(),
            title: `Mars\n${text}`,
          }
        : tableVariants(text.replaceAll(", ", ","));
    for (const [name, content] of Object.entries(variants)) {
      const recording = await openFiles({ ...FLIGHT, [path]: content });
      // The one comma in "1 100,25 1" could as well be a separator.
      const ambiguous = path === LIST && name === "spaces and decimal commas";
      if (ambiguous) expect(recording.problems[0].message).toMatch(/timestamps\.csv: it holds no rows of numbers/);
      else expect(JSON.stringify(recording), name).toBe(expected);
    }
  });
});

describe.skipIf(lacksData("real", "insane"))("the real INSANE flight", () => {
  it.each(["open_field_sensors", "."])("gives numpy's answers when opened at %s", async (inner) => {
    const recording = await openPaths(dataPath("real/insane/open-field-csv-only", inner));
    const { files } = readAnswers("real/insane/open-field-csv-only/expected.json");
    const [truth, ranges] = [files["ground_truth/ground_truth_80hz.csv"], files["uwb_range.csv"]];
    expect(recording).toMatchObject({ id: "open_field", sensors: [], problems: [] });
    expect(gap([recording.startUs / 1e6, recording.endUs / 1e6], truth.time_range)).toBeLessThan(2e-6);
    expect(recording.poseEdges[0]).toHaveProperty("timesUs.length", truth.rows);
    expect(gap(worldFromRig(recording, recording.startUs), truth.first_pose_matrix.flat().slice(0, 12))).toBeLessThan(
      1e-9,
    );

    const distances = channels(recording, "uwb_range") ?? [];
    expect(distances.map((values) => values.length)).toEqual([ranges.rows, ranges.rows, ranges.rows]);
    expect(distances.map((values) => values[0])).toEqual([ranges.first_3_rows[0][1], Number.NaN, Number.NaN]);
    expect(distances.map((values) => Math.max(...values.filter(Number.isFinite)))).toEqual(
      ranges.column_max.slice(1, 4),
    );
  });
});
