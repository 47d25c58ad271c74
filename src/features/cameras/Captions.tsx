import { memo, type ReactElement } from "react";
import type { Camera } from "../../recording/model";
import { changesAnything, WHAT_IF } from "../../state/adjustments";
import { ColourLegend } from "../../ui/ColourLegend";
import { useSetting } from "../../ui/useViewer";
import type { Caption } from "./CameraSurface";
import type { PictureLegend } from "./pictureLegends";
import { CAMERAS } from "./settings";

const Legends = memo(
  ({ legends }: { legends: PictureLegend[] }) => (
    <div className="camera-legends">
      {legends.map(({ name, legend }) => (
        <div key={name} className={`camera-legend ${legend.kind}`}>
          <span>{name}</span>
          <ColourLegend legend={legend} />
        </div>
      ))}
    </div>
  ),
  // Most frames have the legends of the one before.
  (before, now) => JSON.stringify(before) === JSON.stringify(now),
);

interface Props {
  camera: Camera<unknown>;
  caption?: Caption;
  readout?: string;
}

/** The text that lies over a camera's picture. */
export function Captions({ camera, caption, readout }: Props): ReactElement {
  const [adjustment] = useSetting(WHAT_IF, camera.id);
  const [rectified] = useSetting(CAMERAS.rectified, camera.id);
  const warnings = [...(changesAnything(adjustment) ? ["what-if"] : []), ...(caption?.notes ?? [])];
  if (caption?.error && !caption.blank) warnings.push("overlay incomplete");
  return (
    <>
      <span className="camera-name">
        <span>{camera.id}</span>
        <span className="unit">{caption?.frame}</span>
      </span>
      {caption?.blank && <span className="camera-message">{caption.error ?? "No image for this frame"}</span>}
      <div className="camera-foot">
        <span className="camera-notes">
          {rectified && <span className="chip">rectified</span>}
          {warnings.map((warning) => (
            <span key={warning} className="chip warning">
              {warning}
            </span>
          ))}
          {readout && <output className="chip">{readout}</output>}
        </span>
        {caption && caption.legends.length > 0 && <Legends legends={caption.legends} />}
      </div>
    </>
  );
}
