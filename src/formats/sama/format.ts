import type { Format } from "../format";
import { isSamaScene } from "./recognise";

const format: Format = {
  id: "sama",
  title: "Sama sensor-fusion folders",
  specificity: 50,
  recognise: (_, listing) => isSamaScene(listing),
  load: () => import("./reader"),
};

export default format;
