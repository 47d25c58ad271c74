const PEDESTRIANS = ["adult", "child", "construction_worker", "police_officer"];

/** The classes of nuScenes' detection benchmark, by the categories of its labels. */
const NUSCENES = new Map([
  ...["car", "truck", "trailer", "bicycle", "motorcycle"].map((name) => [`vehicle.${name}`, name] as const),
  ...PEDESTRIANS.map((kind) => [`human.pedestrian.${kind}`, "pedestrian"] as const),
  ["vehicle.bus.bendy", "bus"],
  ["vehicle.bus.rigid", "bus"],
  ["vehicle.construction", "construction_vehicle"],
  ["movable_object.barrier", "barrier"],
  ["movable_object.trafficcone", "traffic_cone"],
]);
const NOT_TRACKED = ["barrier", "traffic_cone", "construction_vehicle"];
const CATEGORY = /^(human|vehicle|movable_object|static_object)\.|^animal$/;

const SYNONYMS = [
  ["car", "automobile", "regularvehicle", "vehicle"],
  ["pedestrian", "person"],
  ["cyclist", "bicyclist"],
];

function plain(name: string): string {
  return name.toLowerCase().replace(/^type_|[\s_-]/g, "");
}

/** The class that a detector's name stands for, where there is no doubt. */
function counterpart(name: string, classes: string[], detected: string[]): string {
  if (classes.includes(name)) return name;
  const same = classes.filter((one) => plain(one) === plain(name));
  const words = SYNONYMS.find((group) => group.includes(plain(name))) ?? [];
  const isFree = (one: string): boolean => !detected.some((other) => plain(other) === plain(one));
  const found = same.length > 0 ? same : classes.filter((one) => words.includes(plain(one)) && isFree(one));
  return found.length === 1 ? found[0] : name;
}

/** The class under which each name is compared. An empty one is left out. */
export type ClassMap = Map<string, string>;

/** The dataset's usual mapping, changed by the user's `renamed`. `areTracks` is for nuScenes' tracking benchmark. */
export function classMapOf(labelled: string[], detected: string[], renamed: ClassMap, areTracks = false): ClassMap {
  const usesBenchmark =
    labelled.some((name) => name.includes(".") && CATEGORY.test(name)) &&
    !detected.some((name) => name.includes(".") && CATEGORY.test(name));
  const usual = (name: string): string => {
    if (!usesBenchmark || !CATEGORY.test(name) || detected.includes(name)) return name;
    const benchmark = NUSCENES.get(name) ?? "";
    return areTracks && NOT_TRACKED.includes(benchmark) && !detected.includes(benchmark) ? "" : benchmark;
  };
  const classes = [...new Set(labelled.map(usual))].filter(Boolean);
  const map: ClassMap = new Map(detected.map((name) => [name, counterpart(name, classes, detected)]));
  for (const name of labelled) map.set(name, usual(name));
  const before = new Map(map);
  for (const [name, classId] of before) {
    // Renaming a class takes along all that is counted as it, and a new name may itself be one that is mapped.
    const wanted = renamed.get(name) ?? renamed.get(classId);
    if (wanted === name) map.set(name, name);
    else if (wanted !== undefined) map.set(name, renamed.get(wanted) ?? (before.get(wanted) || wanted));
  }
  return map;
}
