import { Pause, Play, SkipBack, SkipForward, StepBack, StepForward } from "lucide-react";
import type { ReactElement, ReactNode } from "react";
import { absoluteTimeUs } from "../../recording/sensors";
import type { Moment } from "../../state/moment";
import { Button } from "../../ui/controls";
import { NumberInput } from "../../ui/NumberInput";
import { useSession, useViewer } from "../../ui/useViewer";

function Activity(): ReactElement {
  const loading = useSession((session) => session.loading);
  const skipping = useSession((session) => session.playing && session.skipping);
  return (
    <>
      {skipping && <span className="chip warning">Skipping frames to keep time</span>}
      <span className={`unit loading ${loading ? "on" : ""}`} aria-hidden={!loading}>
        Loading…
      </span>
    </>
  );
}

export function Transport({ moment, children }: { moment: Moment; children: ReactNode }): ReactElement {
  const viewer = useViewer();
  const playing = useSession((session) => session.playing);
  const { recording, reference, frame, frameCount, timeUs } = moment;
  const disabled = frameCount < 2;
  const name = reference?.frames[frame].name;
  return (
    <div className="transport">
      <Button
        label="First frame"
        hint="First frame (Home)"
        icon={SkipBack}
        compact
        disabled={disabled}
        onClick={() => viewer.transport.stepBy(-frameCount)}
      />
      <Button
        label="Previous frame"
        hint="Previous frame (←)"
        icon={StepBack}
        compact
        disabled={disabled}
        onClick={() => viewer.transport.stepBy(-1)}
      />
      <Button
        label={playing ? "Pause" : "Play"}
        hint="Play or pause (Space)"
        icon={playing ? Pause : Play}
        compact
        tone="primary"
        disabled={disabled}
        onClick={() => viewer.transport.setPlaying(!playing)}
      />
      <Button
        label="Next frame"
        hint="Next frame (→)"
        icon={StepForward}
        compact
        disabled={disabled}
        onClick={() => viewer.transport.stepBy(1)}
      />
      <Button
        label="Last frame"
        hint="Last frame (End)"
        icon={SkipForward}
        compact
        disabled={disabled}
        onClick={() => viewer.transport.stepBy(frameCount)}
      />
      <NumberInput
        label="Frame number"
        value={frame}
        onChange={(to) => viewer.transport.seek(to)}
        min={0}
        max={Math.max(0, frameCount - 1)}
        step={1}
      />
      <span className="unit">/ {Math.max(0, frameCount - 1)}</span>
      {recording.hasClock && (
        <span className="clock" title={`${absoluteTimeUs(recording, timeUs)} µs`}>
          {((timeUs - recording.startUs) / 1e6).toFixed(3)} s
        </span>
      )}
      {name && <span className="unit frame-name">{name}</span>}
      <span className="spacer" />
      <Activity />
      {children}
    </div>
  );
}
