import { baseName, readRange } from "../../io/file";
import type { Format } from "../format";

const format: Format = {
  id: "icl",
  title: "ICL-NUIM",
  // Above TUM RGB-D, whose lists people often add to it.
  specificity: 70,
  async recognise(folder, { files, folders }): Promise<boolean> {
    if (!folders.some(({ name }) => /^(rgb|color|depth)$/i.test(name))) return false;
    const names = new Set([...files, ...folders].map(({ path }) => baseName(path).toLowerCase()));
    if ([...names].some((name) => /\.gt\.(freiburg|sim)$/.test(name)) || /_frei_png$/i.test(folder.name)) return true;
    if (["pose.txt", "color", "depth"].every((name) => names.has(name))) return true;
    const associations =
      names.has("associations.txt") && !names.has("rgb.txt") && (await folder.file("associations.txt"));
    if (!associations) return false;
    // Frames are numbered, where TUM's have Unix times. The zero bytes are UTF-16's.
    const head = new TextDecoder().decode(await readRange(associations, 0, 512)).replaceAll("\0", "");
    return /^\W*\d{1,6}[\s,;]+(\.\/)?depth\W\d{1,6}\.png/im.test(head);
  },
  load: () => import("./reader"),
};

export default format;
