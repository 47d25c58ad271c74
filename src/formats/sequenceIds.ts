interface Placed {
  id: string;
  /** The path of its folder. */
  place?: string;
}

const NAME_AND_PLACE = /^(.*?) \(in (.*)\)$/s;

/** `X`, `X (2)` and so on, in order. */
function numbered(names: string[]): string[] {
  const taken = new Set<string>();
  const copies = new Map<string, number>();
  return names.map((name) => {
    let [id, copy] = [name, copies.get(name) ?? 1];
    while (taken.has(id)) id = `${name} (${++copy})`;
    copies.set(name, copy);
    taken.add(id);
    return id;
  });
}

/** Sequences of one name become `X (in a/b)`, which no further copy changes. Only those of one folder are numbered. */
export function distinctIds(sequences: readonly Placed[]): string[] {
  const places = new Map<string, Set<string | undefined>>();
  for (const { id, place } of sequences) places.set(id, (places.get(id) ?? new Set()).add(place));
  return numbered(sequences.map(({ id, place }) => (places.get(id)?.size === 1 ? id : `${id} (in ${place || "."})`)));
}

function partsOf({ id, place }: Placed): { name: string; place?: string } {
  const match = NAME_AND_PLACE.exec(id.replace(/(?<= \(in .*\)) \(\d+\)$/s, ""));
  return match ? { name: match[1], place: match[2] } : { name: id, place };
}

/**
 * The sequence that a link or `--sequence` asks for. Besides its id, that may be `X` or `X (2)`, which count the copies
 * of a name in order, or its name and a path from a folder higher or lower than the one that is open.
 */
export function findSequence<T extends Placed>(sequences: readonly T[], asked: string): T | undefined {
  const exact = sequences.find(({ id }) => id === asked);
  if (exact) return exact;
  const parts = sequences.map(partsOf);
  const counted = sequences[numbered(parts.map(({ name }) => name)).indexOf(asked)];
  const wanted = partsOf({ id: asked });
  if (counted || wanted.place === undefined) return counted;
  const ends = (path = "", tail = ""): boolean => `/${path}`.endsWith(`/${tail}`);
  const fitting = sequences.filter((_, at) => {
    const { name, place } = parts[at];
    return name === wanted.name && (ends(place, wanted.place) || ends(wanted.place, place));
  });
  return fitting.length === 1 ? fitting[0] : undefined;
}

/** A name without a path may mean another copy than when it was written down, so the user is told which was taken. */
export function notesOnCopies(asked: string | undefined, found: string): string[] {
  const isCounted = asked !== undefined && !NAME_AND_PLACE.test(asked) && asked !== found && NAME_AND_PLACE.test(found);
  return isCounted ? [`Several sequences share this name. By their order, "${asked}" is "${found}".`] : [];
}
