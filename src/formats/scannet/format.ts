import type { Format } from "../format";

const format: Format = {
  id: "scannet",
  title: "ScanNet exports",
  specificity: 80,
  async recognise(folder, { folders }): Promise<boolean> {
    const has = (name: string): boolean => folders.some((sub) => sub.name.toLowerCase() === name);
    if (!has("depth") && !has("color")) return false;
    if (/^scene\d{4}_\d\d$/i.test(folder.name)) return true;
    if (has("intrinsic") && (await folder.file("intrinsic/intrinsic_depth.txt"))) return true;
    return has("pose") && Boolean(await folder.file("intrinsics_depth.txt"));
  },
  load: () => import("./reader"),
};

export default format;
