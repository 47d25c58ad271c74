import { baseName } from "../../io/file";
import type { Format } from "../format";

const STAMPED_IMAGE = /^\d{10}\.\d{6}\.png$/;

const format: Format = {
  id: "tum",
  title: "TUM RGB-D",
  specificity: 60,
  recognise(folder, { files, folders }): boolean {
    if (/^(rgb|depth)$/i.test(folder.name) && STAMPED_IMAGE.test(baseName(files[0]?.path ?? ""))) return true;
    const names = new Set([...files, ...folders].map(({ path }) => baseName(path).toLowerCase()));
    const hasImages = names.has("rgb") || names.has("depth");
    return (
      (names.has("rgb.txt") && names.has("depth.txt")) ||
      (hasImages && ["rgb.txt", "depth.txt", "associations.txt", "associate.txt"].some((name) => names.has(name))) ||
      (hasImages && /^rgbd_dataset_freiburg/i.test(folder.name))
    );
  },
  load: () => import("./reader"),
};

export default format;
