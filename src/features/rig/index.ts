import { Layers, Unplug } from "lucide-react";
import { onDemand } from "../../ui/onDemand";
import { useRecording, useSession } from "../../ui/useViewer";
import type { Badge, Feature } from "../feature";
import { needsOf, RIG_TAB } from "./needs";

const Panel = onDemand(async () => (await import("./RigPanel")).RigPanel);

function useBadge(): Badge | undefined {
  const addOns = useSession((session) => session.addOns);
  const { questions, lacking } = needsOf(useRecording());
  const count = questions.length + lacking.length + addOns.filter(({ source }) => !source).length;
  if (count > 0) return { count, tone: "warning", icon: Unplug, label: `${count} to supply or answer` };
  const label = `${addOns.length} laid over the recording`;
  return addOns.length > 0 ? { count: addOns.length, tone: "info", icon: Layers, label } : undefined;
}

export const rig: Feature = { settings: {}, tabs: [{ title: RIG_TAB, isOffered: () => true, Panel, useBadge }] };
