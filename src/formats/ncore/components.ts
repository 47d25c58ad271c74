import type { Attributes, Hierarchy } from "../../codecs/containers/zarr/hierarchy";
import { compareNames } from "../../io/folder";
import type { OpenContext } from "../format";
import { type ComponentType, isComponentType } from "./names";
import type { Store } from "./stores";

/** One instance of a component type, such as a camera or a set of poses. */
export interface Component {
  type: ComponentType;
  name: string;
  zarr: Hierarchy;
  /** Its group in the store. */
  path: string;
  metadata: Attributes;
}

/** The usable components of some stores, by name. */
export function componentsOf(stores: Store[], context: OpenContext): Component[] {
  const found = new Map<string, Component>();
  for (const { zarr } of stores) {
    for (const type of zarr.children("")) {
      for (const name of zarr.children(type)) {
        const path = `${type}/${name}`;
        const { component_version: version, generic_meta_data: metadata } = zarr.attributes(path);
        const skip = (cause: string): void => context.problem(`${zarr.keys.path}: ${path} is skipped: ${cause}.`);
        if (!isComponentType(type)) skip("its component type is unknown");
        else if (version !== "v1") skip(`its version is ${version ?? "missing"}, and only v1 is read`);
        else if (found.has(path)) skip(`${found.get(path)?.zarr.keys.path} has it too`);
        else found.set(path, { type, name, zarr, path, metadata: (metadata ?? {}) as Attributes });
      }
    }
  }
  return [...found.values()].sort((a, b) => compareNames(a.name, b.name));
}

/** One instance of a type: the user's, else "default", else the first. */
export function chooseInstance(
  components: Component[],
  type: keyof typeof INSTANCE_CHOICES,
  context: OpenContext,
): Component | undefined {
  const instances = components.filter((component) => component.type === type);
  const names = instances.map((instance) => instance.name);
  const { optional, ...text } = INSTANCE_CHOICES[type];
  const options = optional && !names.includes("none") ? [...names, "none"] : names;
  const value = names.includes("default") ? "default" : (names[0] ?? "none");
  const name = context.choose({ key: type, ...text, options, value, namesPart: true });
  return instances.find((instance) => instance.name === name);
}

const INSTANCE_CHOICES = {
  poses: { label: "Poses", hint: "Which trajectory and sensor mounts to use.", optional: false },
  intrinsics: { label: "Intrinsics", hint: "Which lens calibrations to use.", optional: false },
  masks: { label: "Masks", hint: "Which set of static camera masks to use.", optional: true },
  cuboids: { label: "Cuboids", hint: "Which set of cuboid tracks to use.", optional: true },
};
