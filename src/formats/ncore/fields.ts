import { type ArrayRef, readNumbers } from "../../codecs/containers/zarr/array";
import type { Hierarchy } from "../../codecs/containers/zarr/hierarchy";
import { productOf } from "../../codecs/containers/zarr/layout";
import type { FieldInfo, PointField, StoredPoints } from "../../data/points";
import type { PointRequest } from "../decoder";
import { attempt, type OpenContext } from "../format";

/** An array with a value for each point. */
export interface FieldSource {
  info: FieldInfo;
  array: ArrayRef;
  /** It has a row for each return. */
  perReturn?: boolean;
  /** The field is this column of the array. */
  column?: number;
}

/** The arrays in a group by name, leaving out and reporting those that cannot be read. */
export async function arraysIn(zarr: Hierarchy, group: string, context: OpenContext): Promise<Map<string, ArrayRef>> {
  const arrays = new Map<string, ArrayRef>();
  for (const name of zarr.children(group)) {
    const path = `${group}/${name}`;
    const array = zarr.hasArray(path) && (await attempt(context, () => zarr.array(path)));
    if (array) arrays.set(name, array);
  }
  return arrays;
}

function fieldInfo(name: string, { type }: ArrayRef, width: number): FieldInfo {
  if (name === "radial_velocity_m_s" && width === 1)
    return { name, kind: "continuous", width, role: "radial-velocity" };
  if (/^(rgb|colou?rs?)$/i.test(name) && type === "uint8" && width === 3) return { name: "rgb", kind: "rgb", width };
  const counts = width === 1 && !type.startsWith("float") && name !== "intensity" && !/time/i.test(name);
  return { name, kind: counts ? "categorical" : "continuous", width };
}

/** Those of some named arrays that have a value for each point, shaped (N, ...) or (returns, N, ...). */
export function fieldSources(arrays: Map<string, ArrayRef>, count: number, returnCount?: number): FieldSource[] {
  return [...arrays].flatMap(([name, array]) => {
    const { shape } = array;
    const perReturn = shape[0] === returnCount && shape[1] === count;
    const width = productOf(shape.slice(perReturn ? 2 : 1));
    return (perReturn || shape[0] === count) && width > 0
      ? { info: fieldInfo(name, array, width), array, perReturn }
      : [];
  });
}

/** Decodes the fields that are asked for or always needed, and names the others. */
export async function readFields(
  sources: FieldSource[],
  { fields: asked, returnIndex, signal }: PointRequest,
): Promise<Pick<StoredPoints, "fields" | "otherFields">> {
  const distinct = sources.filter(({ info }, at) => sources.findIndex((other) => other.info.name === info.name) === at);
  const isWanted = ({ info }: FieldSource): boolean =>
    asked === "all" || asked.includes(info.name) || info.name === "intensity" || info.kind === "rgb" || !!info.role;
  const read = async ({ info, array, perReturn, column }: FieldSource): Promise<PointField> => {
    const values = await readNumbers(array, { row: perReturn ? returnIndex : undefined, signal });
    if (column === undefined) return { ...info, values };
    const [count, columns] = array.shape;
    const single = values.slice(0, count);
    for (let point = 0; point < count; point++) single[point] = values[point * columns + column];
    return { ...info, values: single };
  };
  return {
    fields: await Promise.all(distinct.filter(isWanted).map(read)),
    otherFields: distinct.filter((source) => !isWanted(source)).map((source) => source.info),
  };
}
