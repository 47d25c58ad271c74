import { baseName, extensionOf, type FileRef, stemOf } from "../../io/file";
import type { Folder } from "../../io/folder";
import type { FormatReader } from "../format";
import { type Flight, openFlight } from "./flight";
import { CALIBRATION_FILE } from "./names";

const DOWNLOAD = /^(.+)_(?:sensors|nav_cam|stereo_cam)(?:\.zip)?$/i;

/** A flight comes as three downloads, which are named after it. */
function flightNameOf(folder: Folder): string {
  for (let above: Folder | undefined = folder; above; above = above.parent) {
    const name = DOWNLOAD.exec(above.name)?.[1];
    if (name) return name;
  }
  const inner = /^(ground_truth|sensors|nav_cam|stereo_cam)$/i.test(folder.name);
  return inner && folder.parent ? flightNameOf(folder.parent) : folder.name || "flight";
}

export const listSequences: FormatReader["listSequences"] = async (folders, context) => {
  const flights: Flight[] = [];
  const calibrations = new Map<string, FileRef>();
  for (const folder of folders) {
    const tables = new Map<string, FileRef>();
    for (const file of (await folder.list()).files) {
      const campaign = CALIBRATION_FILE.exec(baseName(file.path))?.[1];
      if (campaign) calibrations.set(campaign.toLowerCase(), file);
      if (extensionOf(file.path) === "csv") tables.set(stemOf(file.path).toLowerCase(), file);
    }
    if (tables.size === 0) continue;
    const name = flightNameOf(folder);
    // A table that the flight has already means a second copy of the flight.
    let flight = flights.find(
      (other) => other.name === name && ![...tables.keys()].some((table) => other.tables.has(table)),
    );
    if (!flight) {
      flight = { name, folders: [], tables: new Map(), imageLists: [], calibrations };
      flights.push(flight);
    }
    flight.folders.push(folder);
    for (const [table, file] of tables) {
      flight.tables.set(table, file);
      const id = /^(nav_cam|stereo_cam)_timestamps$/.exec(table)?.[1];
      if (id) flight.imageLists.push({ id, file, folder });
    }
  }
  if (flights.length === 0) context.problem("These are INSANE's calibrations only. Open them together with a flight.");
  return flights.map((flight) => ({
    id: flight.name,
    description: "INSANE flight",
    folders: flight.folders,
    open: (opening) => openFlight(flight, opening),
  }));
};
