import type { Feature } from "../feature";
import { GridLayer } from "./GridLayer";
import { RigLayer } from "./RigLayer";
import { SequencePanel } from "./SequencePanel";
import { SEQUENCE } from "./settings";

export const sequence: Feature = {
  settings: SEQUENCE,
  tabs: [{ title: "Sequence", isOffered: () => true, Panel: SequencePanel }],
  layers: [GridLayer, RigLayer],
};
