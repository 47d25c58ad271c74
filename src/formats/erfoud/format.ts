import { readText } from "../../codecs/text/text";
import { baseName } from "../../io/file";
import type { Format } from "../format";

export default {
  id: "erfoud",
  title: "LAAS Erfoud rover sets",
  specificity: 100,
  recognise(_, { files }): Promise<boolean> | false {
    const file = files.find(({ path }) => baseName(path).toLowerCase() === "dataformat.txt");
    return file ? readText(file, (text) => /robot_to_world_pose_x/i.test(text)) : false;
  },
  load: () => import("./reader"),
} satisfies Format;
