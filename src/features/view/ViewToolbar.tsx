import { Focus, Radar, Ruler, Undo2 } from "lucide-react";
import type { ReactElement } from "react";
import { compose, invert } from "../../geometry/pose";
import { adjustedSensors } from "../../recording/patches";
import { defaultOrbit, type Follow, followOf, moveOrbit, roundOrbit, VIEW, worldFromAnchor } from "../../scene/framing";
import { isStageCovered } from "../../scene/layout";
import type { Viewer } from "../../scene/viewer";
import { WHAT_IF } from "../../state/adjustments";
import { INSPECTION } from "../../state/inspection";
import { withValue } from "../../state/settings";
import { Button } from "../../ui/controls";
import { useMoment, useViewer } from "../../ui/useViewer";
import { describeFusion } from "../points/FuseControls";
import { usePointStatus } from "../points/traits";

export function resetView({ settings, moment }: Viewer): void {
  settings.reset([
    VIEW.orbit,
    VIEW.fit,
    VIEW.top,
    VIEW.through,
    ...(moment && isStageCovered(moment) ? [VIEW.enlarged] : []),
  ]);
}

/** Changes what the view follows without moving it. */
function setFollow({ moment, settings }: Viewer, follow: Follow): void {
  if (!moment) return;
  const orbit = moveOrbit(
    moment.get(VIEW.orbit) ?? defaultOrbit(moment),
    compose(invert(worldFromAnchor(moment, follow)), worldFromAnchor(moment)),
  );
  settings.change((values) => withValue(withValue(values, VIEW.follow, follow), VIEW.orbit, roundOrbit(orbit)));
}

export function ViewToolbar(): ReactElement {
  const viewer = useViewer();
  const moment = useMoment();
  const fused = [...usePointStatus()].filter(([, status]) => status.wantedFrames > 1);
  const tried = adjustedSensors(moment.recording).filter((id) => moment.get(WHAT_IF, id));
  const top = moment.get(VIEW.top);
  const through = moment.get(VIEW.through);
  const measuring = moment.get(INSPECTION.ruler) !== undefined;
  return (
    <>
      <div className="toolbar">
        {through !== undefined && (
          <Button
            label={`Leave ${through}`}
            hint="Fly back (Esc)"
            icon={Undo2}
            onClick={() => viewer.settings.set(VIEW.through, undefined)}
          />
        )}
        {moment.frameCount > 1 && (
          <select
            aria-label="Follow"
            title="What the view moves with"
            value={followOf(moment)}
            onChange={(event) => setFollow(viewer, event.target.value as Follow)}
          >
            <option value="pose">Follow pose</option>
            <option value="position">Follow position</option>
            <option value="nothing">Follow nothing</option>
          </select>
        )}
        <Button
          label="Top view"
          hint="Orthographic top view with range rings (T)"
          icon={Radar}
          compact
          pressed={top}
          onClick={() => viewer.settings.set(VIEW.top, !top)}
        />
        <Button
          label="Ruler"
          hint="Measure between two points (M)"
          icon={Ruler}
          compact
          pressed={measuring}
          onClick={() => viewer.settings.set(INSPECTION.ruler, measuring ? undefined : [])}
        />
        <Button label="Reset view" hint="Reset the view (R)" icon={Focus} compact onClick={() => resetView(viewer)} />
      </div>
      <div className="view-notes">
        {tried.length > 0 && <span className="chip warning">what-if: {tried.join(", ")}</span>}
        {fused.map(([id, status]) => (
          <span key={id} className="chip">
            {id}: {describeFusion(status)}
          </span>
        ))}
      </div>
    </>
  );
}
