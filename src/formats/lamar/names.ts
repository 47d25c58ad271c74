import type { Belongs, Stamped } from "./tables";

/** How the ids of one recording look in a session that may have merged several. */
export interface Naming {
  belongs: Belongs;
  /** The name of the device behind an id: a phone has a new `cam_phone_<time>` for every image. */
  deviceOf(entry: Stamped): string;
}

/** In a merged session, ids begin with `<part>/`; a rendering's id has its own name before that. */
export function namingOf(part: string | undefined): Naming {
  const prefix = `/${part}/`;
  return {
    // What a merged session adds of its own, such as a combined cloud, has no prefix and shows in every part.
    belongs: (id) => part === undefined || !id.includes("/") || `/${id}`.includes(prefix),
    deviceOf({ id, timeUs }): string {
      const own = part === undefined ? id : `/${id}`.replace(prefix, "/").slice(1);
      const suffix = [`_${timeUs}`, `/${timeUs}`, `-${timeUs}`].find((ending) => timeUs !== 0 && own.endsWith(ending));
      return suffix ? own.slice(0, -suffix.length) : own;
    },
  };
}

/** By device, each in order of time. */
export function byDevice<T extends Stamped>(entries: T[], { deviceOf }: Naming): Map<string, T[]> {
  const groups = new Map<string, T[]>();
  for (const entry of entries.toSorted((a, b) => a.timeUs - b.timeUs)) {
    const device = deviceOf(entry);
    if (!groups.get(device)?.push(entry)) groups.set(device, [entry]);
  }
  return groups;
}
