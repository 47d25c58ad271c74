import { hueColour, type Rgb } from "./colours";

/** Kinds of object, by the words that datasets use for them. The first that fits counts. */
const KINDS: [words: RegExp, colour: Rgb][] = [
  [/\b(motor(cycle|bike|cyclist)?|moped|scooter)\b/, [120, 150, 255]],
  [/\b(bi|tri)?(cycle|cyclist|bike)\b(?! rack)|\brider\b|vulnerable vehicle|wheeled device/, [186, 132, 255]],
  [/\b(pedestrian|person|people|human|adult|child|stroller|wheelchair)\b/, [255, 96, 200]],
  [/\b(bus|tram|train)\b/, [255, 226, 74]],
  [/\b(truck|trailer|lorry|caravan)\b|(construction|large) vehicle|vehicular/, [255, 98, 84]],
  [/\b(car|automobile|van|suv|vehicle)\b/, [255, 162, 48]],
  [/\b(cone|barrel|bollard)\b/, [255, 214, 170]],
  [/\b(barrier|fence|debris|pushable)\b/, [190, 200, 215]],
  [/\b(sign|signal|light)\b/, [170, 240, 70]],
  [/\b(animal|dog)\b/, [96, 220, 255]],
];

/** Where the second part of a nuScenes category does not say it by itself. */
const PLAIN_NAMES = new Map([
  ["trafficcone", "traffic cone"],
  ["construction", "construction vehicle"],
  ["emergency", "emergency vehicle"],
  ["pushable pullable", "pushable"],
]);

/** A class in a word or two: `human.pedestrian.adult` is "pedestrian", and `HEAVY_TRUCK` is "heavy truck". */
export function shortClassName(classId: string): string {
  const [, kind] = /^(?:human|vehicle|(?:movable|static)[_.]object)\.([^.]+)/i.exec(classId) ?? [];
  const words = (kind ?? classId.replace(/^TYPE_/, ""))
    .replace(/([a-z])([A-Z])/g, "$1 $2")
    .replaceAll("_", " ")
    .toLowerCase();
  return (kind !== undefined && PLAIN_NAMES.get(words)) || words;
}

const colours = new Map<string, Rgb>();

/** A kind of object has the same colour in every dataset. Any other class gets one from its name. */
export function classColour(classId: string): Rgb {
  let colour = colours.get(classId);
  if (!colour) {
    const name = shortClassName(classId);
    const hash = [...name].reduce((sum, letter) => (sum * 31 + letter.charCodeAt(0)) % 65_521, 7);
    colour = KINDS.find(([words]) => words.test(name))?.[1] ?? hueColour((hash * 0.618034) % 1, 0.5);
    colours.set(classId, colour);
  }
  return colour;
}
