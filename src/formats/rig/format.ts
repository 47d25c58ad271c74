import { readFile } from "../../io/file";
import type { Format } from "../format";
import { isRigJson } from "./rigJson";

/** Only a folder whose rig file lists its files is known by itself. Other own folders are what no format claims. */
export default {
  id: "rig",
  title: "Your own folders of clouds and images, with or without a rig.json",
  specificity: 1000,
  async recognise(_, { files }): Promise<boolean> {
    const file = files.find(isRigJson);
    // Dropping the zero bytes is enough to read UTF-16 letters.
    const text = file && new TextDecoder().decode((await readFile(file)).filter((byte) => byte !== 0));
    return text !== undefined && /"rigscope"\s*:/.test(text) && /"files"\s*:/.test(text);
  },
  load: () => import("./reader"),
} satisfies Format;
