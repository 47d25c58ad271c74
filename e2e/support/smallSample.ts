/** The sample's poses, cuboids, lidar and one camera: enough for most tests, and quicker to draw than all of it. */
export const SMALL_SAMPLE = /^street\.ncore4(\.|-lidar|-camera_front_wide)/;
