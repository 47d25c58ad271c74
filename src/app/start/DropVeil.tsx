import type { ReactElement } from "react";
import { useStore } from "zustand";
import { useViewer } from "../../ui/useViewer";
import { FileDrop } from "./fileDrop";

/** Says what a drop will do, as far as that can be known. */
export function DropVeil(): ReactElement | null {
  const drag = useStore(useViewer().part(FileDrop).dragging);
  if (!drag) return null;
  const { outcome, sensorId } = drag;
  const target = sensorId ?? "this recording";
  return (
    <div className={`drop-veil ${outcome === "opens" ? "" : "sheer"}`}>
      {outcome === "opens" && <p>Drop to open</p>}
      {outcome === "is laid over" && <p>Drop to lay it over {target}</p>}
      {outcome === "unknown" && (
        <>
          <p>Detections, a calibration or a trajectory are laid over {target}</p>
          <p>Any other folder or a cloud opens as a new recording</p>
        </>
      )}
    </div>
  );
}
