import type { Folder } from "../../io/folder";
import type { FormatReader } from "../format";
import { openTrajectory } from "./trajectory";

const TRAJECTORY = /[a-z]+-[a-z]+-trajectory\d+(-\d+)?/i;

/** Each sensor's archive repeats the trajectory's folder, so equal names are one trajectory wherever they lie. */
export const listSequences: FormatReader["listSequences"] = async (folders) => {
  const trajectories: { id: string; key: string; sensors: Folder[] }[] = [];
  for (const sensor of folders) {
    const above = sensor.parent?.name === sensor.name ? sensor.parent.parent : sensor.parent;
    const name = TRAJECTORY.exec(above?.name ?? "")?.[0];
    const key = name ?? above?.path ?? "";
    const known = trajectories.find(
      (other) => other.key === key && other.sensors.every((taken) => taken.name !== sensor.name),
    );
    if (known) known.sensors.push(sensor);
    else trajectories.push({ id: name ?? (above?.name || sensor.name), key, sensors: [sensor] });
  }
  return trajectories.map(({ id, sensors }) => ({
    id,
    description: `LAAS Erfoud: ${sensors.map(({ name }) => name).join(", ")}`,
    folders: sensors,
    open: (context) => openTrajectory(sensors, context),
  }));
};
