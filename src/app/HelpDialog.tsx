import type { ReactElement } from "react";
import { Dialog, Facts } from "../ui/layout";

const TASKS: [string, string][] = [
  [
    "Check a calibration",
    "Turn on Lidar above the cameras, and click a camera to enlarge it. The points should end at the edges of poles and cars.",
  ],
  [
    "Arrange the pictures",
    "The switch beside the cameras shows the 3D view, one camera, both side by side, or a grid of all cameras.",
  ],
  [
    "Try a correction",
    "In the Calibration tab, pick a sensor and press Solve, or turn, shift or delay it by hand. The overlays follow, and no file is changed.",
  ],
  [
    "Find faults",
    "In the Health tab, press Check recording. Click a finding, there or on the timeline, to see it in the pictures.",
  ],
  [
    "Check labels",
    "The Tracks tab lists the worst tracks first. Press N for the next, F to see it close up and B to flag it. The Flags tab saves the list.",
  ],
  ["Check poses", "In the Lidars tab, fuse several frames. With good poses, walls and poles stay thin."],
  ["Measure", "Press M, and click two points."],
  [
    "Pass it on",
    "Share copies a link to this view. Export saves points, images, cuboids, a screenshot or a video. Your files stay on your machine.",
  ],
];

const KEYS: [string, string][] = [
  ["Space", "Play or pause"],
  ["← →", "One frame back or on; ten with Shift"],
  ["Home, End", "The first or the last frame"],
  ["Drag", "Orbit; pan with the right button or Shift"],
  ["Scroll", "Zoom, in the 3D view or an enlarged camera; so does a pinch"],
  ["W A S D, + −", "Orbit or pan, and zoom, in an enlarged camera or the 3D view"],
  ["Click", "Select a point or a cuboid, enlarge a tile, or fly to a frustum's viewpoint"],
  ["Double-click", "Orbit about that point"],
  ["Scroll the timeline", "Zoom in time; move along it with Shift"],
  ["N", "The next row of the table on show; the one before with Shift"],
  ["F", "Fly to the selected cuboid, and show it from three sides and in a camera"],
  ["B", "Flag the selected cuboid, or this frame, with a note"],
  ["I J K L, U O", "In the Calibration tab, turn the sensor; Ctrl+Z undoes"],
  ["T", "Top view"],
  ["M", "Ruler"],
  ["R", "Reset the view"],
  ["Esc", "Come back from a camera, put the ruler away, or clear the selection"],
  ["?", "This help"],
];

export function HelpDialog({ onClose }: { onClose(): void }): ReactElement {
  return (
    <Dialog title="Help" onClose={onClose}>
      <h3>Main tasks</h3>
      {TASKS.map(([task, steps]) => (
        <p key={task} className="task">
          <strong>{task}.</strong> {steps}
        </p>
      ))}
      <h3>Keys and mouse</h3>
      <Facts facts={KEYS} />
    </Dialog>
  );
}
