import type { ReactElement } from "react";
import type { PointSensor } from "../../recording/model";
import { pointSensorsOf } from "../../recording/sensors";
import { VIEW } from "../../scene/framing";
import type { Moment } from "../../state/moment";
import { FrameSlider, SettingSlider, SettingToggle } from "../../ui/bound";
import { ColourLegend } from "../../ui/ColourLegend";
import { Interval, Select, Slider, Toggle } from "../../ui/controls";
import { formatCount } from "../../ui/format";
import { Note, Section } from "../../ui/layout";
import { useMoment, useViewer } from "../../ui/useViewer";
import { Calibration } from "../inspection/Calibration";
import { ARROW_SECONDS } from "./arrows";
import { FuseControls } from "./FuseControls";
import { legendOf } from "./legend";
import { canFuse, pointSizeM, spanOf } from "./plan";
import { ENABLED, isShown, POINTS } from "./settings";
import { spanScope, styleOf, stylesOf } from "./styles";
import { traitsOf, usePointStatus } from "./traits";

const NOUNS = { lidar: "Lidar", radar: "Radar", cloud: "Point Cloud" };

interface Of {
  moment: Moment;
  sensor: PointSensor<unknown>;
}

function Colouring({ moment, sensor }: Of): ReactElement {
  const viewer = useViewer();
  const categories = usePointStatus().get(sensor.id)?.categories;
  const style = styleOf(moment, sensor);
  const span = spanOf(moment, sensor, style) ?? [0, 1];
  const scope = spanScope(sensor, style);
  return (
    <>
      <Select
        label="Colour Style"
        hint="What the colours stand for"
        value={style.id}
        options={stylesOf(moment, sensor).map(({ id, title }) => [id, title] as const)}
        onChange={(id) => viewer.settings.set(POINTS.style, id, sensor.id)}
      />
      {style.quantity === "range" && (
        <SettingSlider
          setting={POINTS.rangeCycleM}
          scope={sensor.id}
          label="Range Cycle"
          hint="The colours repeat after this distance"
          min={1}
          max={200}
          step={1}
          unit="m"
          limits={[0.01, 1e6]}
        />
      )}
      {scope !== undefined && (style.info || style.map !== "ground") && (
        <Interval
          label={
            style.quantity === "height" ? "Height Range" : style.map === "ground" ? "Intensity Range" : "Value Range"
          }
          hint={
            style.quantity === "height"
              ? "The heights at the two ends of the colours: above the rig on a vehicle, else in the world"
              : "The values at the two ends of the colours"
          }
          value={span}
          unit={style.unit}
          onChange={(chosen) => viewer.settings.set(POINTS.span, chosen, scope)}
        />
      )}
      <ColourLegend legend={legendOf(moment, sensor, categories ?? [])} gamma={style.gamma} />
    </>
  );
}

function SensorControls({ moment, sensor }: Of): ReactElement {
  const viewer = useViewer();
  const scope = sensor.id;
  const traits = traitsOf(moment, sensor);
  const sizeCm = pointSizeM(moment, sensor) * 100;
  const returnIndex = moment.get(POINTS.returnIndex, scope);
  const returnCount = Math.max(traits?.returnCount ?? 1, returnIndex + 1);
  return (
    <>
      <FrameSlider sensor={sensor} />
      <Colouring {...{ moment, sensor }} />
      <Slider
        label="Point Size"
        hint="In the world. Until you set it, far points are kept large enough to suit the sweep and the window."
        value={sizeCm}
        onChange={(cm) => viewer.settings.set(POINTS.sizeM, Number((cm / 100).toPrecision(6)), scope)}
        min={0}
        max={sensor.kind === "lidar" ? 25 : 100}
        step={0.1}
        limits={[0, 10_000]}
        unit="cm"
      />
      {returnCount > 1 && (
        <Select
          label="Return"
          hint="Which of each ray's returns to show"
          value={String(returnIndex)}
          options={Array.from({ length: returnCount }, (_, index) => String(index))}
          onChange={(index) => viewer.settings.set(POINTS.returnIndex, Number(index), scope)}
        />
      )}
      {sensor.needsCompensation && (
        <SettingToggle
          setting={POINTS.motionCompensation}
          scope={scope}
          label="Motion Compensation"
          hint="Place each point with the sensor's pose at the point's own time, and not at the end of the frame"
        />
      )}
      {traits?.fields.some(({ role }) => role) && (
        <SettingToggle
          setting={POINTS.arrows}
          scope={scope}
          label="Velocity Arrows"
          hint={`Each arrow is the way of ${ARROW_SECONDS} s: blue towards the sensor, red away from it`}
        />
      )}
      {canFuse(moment, sensor) && <FuseControls {...{ moment, sensor }} />}
    </>
  );
}

/** The Lidars, Radars and Point Clouds tabs. */
export function PointsPanel({ kind }: { kind: PointSensor["kind"] }): ReactElement {
  const viewer = useViewer();
  const moment = useMoment();
  const status = usePointStatus();
  const noun = NOUNS[kind];
  const sensors = pointSensorsOf(moment.recording).filter((sensor) => sensor.kind === kind);
  return (
    <>
      <Section>
        <div className="columns">
          <SettingToggle setting={ENABLED[kind]} label="Enabled" hint={`Show ${noun.toLowerCase()}s in the 3D view`} />
          <SettingToggle
            setting={VIEW.depthShading}
            label="Depth Shading"
            hint="Darken points that lie behind their neighbours, which outlines objects"
          />
        </div>
      </Section>
      {sensors.map((sensor) => {
        const shown = isShown(moment, sensor);
        const points = status.get(sensor.id)?.points;
        return (
          <Section key={sensor.id} title={sensor.id}>
            {sensor.frames.length === 0 ? (
              <Note>It has no frames.</Note>
            ) : (
              <div className="inline spread">
                <Toggle
                  label={`Show ${noun}`}
                  hint={`Show ${sensor.id} in the 3D view`}
                  value={shown}
                  onChange={(show) => viewer.settings.set(POINTS.show, show, sensor.id)}
                />
                {points !== undefined && <span className="unit">{formatCount(points, "point")}</span>}
              </div>
            )}
            {shown && sensor.frames.length > 0 && <SensorControls {...{ moment, sensor }} />}
            <Calibration sensor={sensor} />
          </Section>
        );
      })}
    </>
  );
}
