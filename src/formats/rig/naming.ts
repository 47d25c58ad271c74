import { grouped } from "../../data/groups";
import type { FileRef } from "../../io/file";
import type { Folder } from "../../io/folder";
import type { SideFile } from "../addons/statements";
import { isTimesTable } from "./inventory";
import { patternFor } from "./patterns";
import type { SensorFiles } from "./sensors";
import type { Site } from "./sites";
import { homeOf, type Stream } from "./streams";

/** The way from the rig's folder to one below it, with a slash at its end. */
function prefixOf(folder: Folder | undefined, root: Folder): string {
  return !folder || folder === root || folder.path === "" ? "" : `${prefixOf(folder.parent, root)}${folder.name}/`;
}

export function pathFrom(root: Folder, folder: Folder, file: FileRef): string | undefined {
  return folder.path.startsWith(root.path)
    ? prefixOf(folder, root) + file.path.slice(file.path.lastIndexOf("/") + 1)
    : undefined;
}

/** The one name that the calibrations give to a kind of sensor. Topics and a format's stock names are none. */
function statedName(files: SideFile[], isCamera: boolean): string | undefined {
  const names = files.flatMap(({ calibration, rig }) => {
    const sensors = Object.entries(rig?.sensors ?? {});
    const parents = sensors.flatMap(([, { parent }]) => parent ?? []);
    const cameras = sensors.filter(([, { lens }]) => lens).map(([id]) => id);
    const rest = sensors.map(([id]) => id).filter((id) => !cameras.includes(id));
    if (rig) return isCamera ? cameras : rest.length > 0 ? rest : parents;
    const { dialect, lenses = [], mounts = [] } = calibration ?? {};
    const subjects =
      dialect === "OpenCalib"
        ? [...lenses.map(({ camera }) => camera), ...mounts.flatMap(({ child, parent }) => [child, parent])]
        : [];
    return subjects.filter(({ role }) => role === (isCamera ? "camera" : "points")).flatMap((one) => one.names);
  });
  return new Set(names).size === 1 ? names[0] : undefined;
}

function idOf(stream: Stream, all: Stream[], site: Site, sideFiles: SideFile[]): string {
  const { isCamera, source, tag } = stream;
  const home = homeOf(source.folder);
  const beside = all.filter((other) => other.source === source);
  const alike = beside.filter((other) => other.isCamera === isCamera);
  if (beside.length === 1 && home.name !== "" && (home !== site.root || all.length === 1)) return home.name;
  const usual = isCamera ? "camera" : "lidar";
  if (alike.length > 1) return tag || usual;
  const isShared =
    /^(frame|img|image|scan|cloud|sweep)?$/i.test(tag) || beside.some((other) => other !== stream && other.tag === tag);
  return statedName(sideFiles, isCamera) ?? (isShared ? usual : tag);
}

/** A sensor's id is its folder's name. In a flat folder it comes from the calibration, or else from the files' names. */
export function namedSensors(streams: Stream[], site: Site, sideFiles: SideFile[]): SensorFiles[] {
  const ids = streams.map((stream) => idOf(stream, streams, site, sideFiles));
  const counts = grouped(ids, (id) => id);
  const taken = new Set(["world"]);
  return streams.map(({ isCamera, files, source, irregular }, at): SensorFiles => {
    const home = homeOf(source.folder);
    const above = prefixOf(home.name === ids[at] ? home.parent : home, site.root);
    let id = (counts.get(ids[at])?.length ?? 0) > 1 ? above + ids[at] : ids[at];
    while (taken.has(id)) id += "'";
    taken.add(id);
    const homes = site.members.filter(({ folder }) => folder === source.folder || folder === home);
    const [table] = homes.flatMap(({ folder, files: beside }) =>
      beside.filter(isTimesTable).map((file) => ({ file, folder })),
    );
    return {
      id,
      kind: isCamera ? "camera" : /radar/i.test(above + id) ? "radar" : "lidar",
      files,
      irregular,
      pattern: patternFor(prefixOf(source.folder, site.root), files, source.files),
      table: table?.file,
      tablePath: table && pathFrom(site.root, table.folder, table.file),
    };
  });
}
