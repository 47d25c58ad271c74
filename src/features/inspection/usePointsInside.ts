import { useEffect, useState } from "react";
import type { Job } from "../../engine/jobs";
import type { TrackedCuboid } from "../../recording/cuboids";
import type { PointSensor } from "../../recording/model";
import { patchesKey } from "../../recording/patches";
import { defaultPointSensor, nearestFrame } from "../../recording/sensors";
import type { Moment } from "../../state/moment";
import { useSession, useViewer } from "../../ui/useViewer";
import { shownSensors } from "../points/plan";
import { sweepId } from "../points/settings";

/** The lidars on show or, where there is none, whatever else is. With nothing on show, the first lidar. */
export function countedSensors(moment: Moment): PointSensor<unknown>[] {
  const shown = shownSensors(moment);
  const lidars = shown.filter(({ kind }) => kind === "lidar");
  const fallback = defaultPointSensor(moment.recording);
  return lidars.length > 0 ? lidars : shown.length > 0 || !fallback ? shown : [fallback];
}

/** How many points of each counted sensor's sweep lie in a box, by id; undefined for a sweep that cannot be read. */
export function usePointsInside(
  moment: Moment,
  cuboid: TrackedCuboid | undefined,
): [string, number | undefined][] | undefined {
  const viewer = useViewer();
  const playing = useSession((session) => session.playing);
  const jobOf = (sensor: PointSensor<unknown>, { track, timeUs }: TrackedCuboid): Job<"pointsInside"> => {
    // Not the sensor's own slider: the box is that of the reference frame.
    const frame = sensor === moment.reference ? moment.frameOf(sensor) : nearestFrame(sensor, moment.timeUs);
    return { kind: "pointsInside", sweep: sweepId(moment, sensor, frame), track, timeUs };
  };
  const jobs = cuboid && !playing ? countedSensors(moment).map((sensor) => jobOf(sensor, cuboid)) : [];
  const key = JSON.stringify([jobs, patchesKey(moment.patches)]);
  const [answer, setAnswer] = useState<{ key: string; counts: (number | undefined)[] }>();
  useEffect(() => {
    let current = true;
    const asked: Job<"pointsInside">[] = JSON.parse(key)[0];
    viewer.pool.adopted
      .then(() => Promise.all(asked.map((job) => viewer.engine.ask(job))))
      .then(
        (counts) => current && setAnswer({ key, counts }),
        () => {},
      );
    return () => {
      current = false;
    };
  }, [viewer, key]);
  return answer?.key === key && jobs.length > 0
    ? jobs.map(({ sweep }, at) => [sweep.sensorId, answer.counts[at]])
    : undefined;
}
