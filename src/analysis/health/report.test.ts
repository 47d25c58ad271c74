import { expect, test } from "vitest";
import { completeRecording } from "../../formats/open";
import { poseFromRotation, translationPose } from "../../geometry/pose";
import { dynamicEdge } from "../../geometry/poseGraph";
import { applyPatches } from "../../recording/patches";
import { camera } from "../../testing/madeUp";
import { reportHtml } from "./html";
import { drawPath, pathOf } from "./path";
import { reportJson, sequenceReport } from "./report";

function walk(positions, more = {}) {
  const samples = positions.map((position, at) => ({ timeUs: at, pose: translationPose(position) }));
  return completeRecording(
    { sensors: [], rigFrame: "rig", poseEdges: [dynamicEdge("rig", "world", samples)], ...more },
    "loose",
  );
}

test("a left turn is a left turn from above, whichever way is up", () => {
  const upright = pathOf(
    walk([
      [5, 5, 0],
      [15, 5, 0],
      [15, 10, 0],
    ]),
  );
  expect(upright).toEqual({
    points: [
      [0, 0],
      [10, 0],
      [10, 5],
    ],
    lengthM: 15,
    start: undefined,
  });
  // A camera's world: x right, y down, z ahead.
  expect(
    pathOf(
      walk(
        [
          [0, 0, 0],
          [0, 0, 10],
          [-5, 0, 10],
        ],
        { worldUp: [0, -1, 0] },
      ),
    ).points,
  ).toEqual([
    [0, 0],
    [0, 10],
    [-5, 10],
  ]);
  expect(drawPath(upright, 148, 148)).toMatchObject({
    line: "24,99 124,99 124,49",
    start: [24, 99],
    scaleBar: { pixels: 20, label: "2 m" },
  });
});

test("on Earth, north is up", () => {
  // On the equator at 90 degrees east, with the world's x to the north and its z up.
  const ecefFromWorld = poseFromRotation([0, 1, 0, 0, 0, 1, 1, 0, 0], [0, 6_378_137, 0]);
  const path = pathOf(
    walk(
      [
        [0, 0, 0],
        [10, 0, 0],
      ],
      { ecefFromWorld },
    ),
  );
  expect(path.points[1]).toEqual([0, 10]);
  expect(reportHtml([{ id: "", format: "", path, findings: [] }])).toContain("0.000000° N, 90.000000° E");
});

test("a dataset's text stays text in the page, and is unchanged in JSON", () => {
  const name = `<img src=x onerror="alert('&')">`;
  const report = sequenceReport(walk([], { id: name, format: name }), [
    { check: "opening", status: "fail", sensor: name, message: name },
  ]);
  const page = reportHtml([report, report]);
  expect(page).not.toMatch(/<img|<script|https?:/);
  expect(page).toContain("&#60;img src=x onerror=&#34;alert(&#39;&#38;&#39;)&#34;&#62;");
  expect(JSON.parse(reportJson([report])).findings).toEqual([{ ...report.findings[0], sequence: name }]);
});

test("both reports say which patches were in effect, and nothing without any", () => {
  const stored = completeRecording({ sensors: [camera()] }, "loose");
  const patched = applyPatches(stored, [{ kind: "clock", sensorId: "camera", offsetUs: 5000 }]);
  const [plain, marked] = [stored, patched].map((recording) => [sequenceReport(recording, [])]);
  expect(JSON.parse(reportJson(marked)).sequences[0].patches).toEqual(["The clock of camera is shifted by 5 ms."]);
  expect(reportHtml(marked)).toMatch(/What If.*shifted by 5 ms/s);
  expect(reportJson(plain) + reportHtml(plain)).not.toMatch(/patches|What If/);
});
