import type { ReactElement } from "react";
import { useStore } from "zustand";
import { onDemand } from "../../ui/onDemand";
import { useViewer } from "../../ui/useViewer";
import { CloseUpState } from "./closeUpState";

const CloseUp = onDemand(async () => (await import("./CloseUp")).CloseUp);

export function CloseUpHolder(): ReactElement | null {
  return useStore(useViewer().part(CloseUpState).isOpen) ? <CloseUp /> : null;
}
