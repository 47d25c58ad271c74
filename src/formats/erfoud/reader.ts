import type { Folder } from "../../io/folder";
import type { FormatReader } from "../format";
import { openTrajectory } from "./trajectory";

const TRAJECTORY = /^\w+-\w+-trajectory[\w-]+$/i;

/** Each sensor's archive repeats the trajectory's folder, so equal names are one trajectory wherever they lie. */
export const listSequences: FormatReader["listSequences"] = async (folders) => {
  const trajectories: { id: string; key: string; sensors: Folder[] }[] = [];
  for (const sensor of folders) {
    const above = sensor.parent?.name === sensor.name ? sensor.parent.parent : sensor.parent;
    const key = above && TRAJECTORY.test(above.name) ? above.name : (above?.path ?? "");
    const known = trajectories.find(
      (other) => other.key === key && other.sensors.every(({ name }) => name !== sensor.name),
    );
    if (known) known.sensors.push(sensor);
    else trajectories.push({ id: above?.name || sensor.name, key, sensors: [sensor] });
  }
  return trajectories.map(({ id, sensors }) => ({
    id,
    description: `LAAS Erfoud: ${sensors.map(({ name }) => name).join(", ")}`,
    open: (options, context) => openTrajectory(sensors, options, context),
  }));
};
