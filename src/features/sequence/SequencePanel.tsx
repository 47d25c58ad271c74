import { Pause, Play } from "lucide-react";
import { memo, type ReactElement } from "react";
import type { Outline } from "../../recording/model";
import { absoluteTimeUs } from "../../recording/sensors";
import { sceneRadius } from "../../scene/framing";
import { TIME } from "../../state/moment";
import { SettingToggle } from "../../ui/bound";
import { Button, Select, Slider } from "../../ui/controls";
import { formatCount, formatNumber } from "../../ui/format";
import { Facts, Fold, Section } from "../../ui/layout";
import { useMoment, useSession, useViewer } from "../../ui/useViewer";
import { ChoiceControl } from "./ChoiceControl";
import { roundLength } from "./GridLayer";
import { NotUsed } from "./NotUsed";
import { SEQUENCE } from "./settings";

const LONGEST_METADATA = 50_000;

function factsOf(recording: Outline): [string, string][] {
  const { id, format, startUs, endUs, hasClock, sensors, cuboids, labels } = recording;
  const times: [string, string][] = [
    ["Duration", `${formatNumber((endUs - startUs) / 1e6)} s`],
    ["Start", `${absoluteTimeUs(recording, startUs)} µs`],
  ];
  const counts = (["camera", "lidar", "radar", "cloud"] as const).flatMap((kind) => {
    const count = sensors.filter((sensor) => sensor.kind === kind && !("hidden" in sensor && sensor.hidden)).length;
    return count > 0 ? formatCount(count, kind) : [];
  });
  const facts: [string, string][] = [
    ["Sequence", id],
    ["Format", format],
    ...(hasClock ? times : []),
    ["Sensors", counts.join(", ") || "none"],
  ];
  if (cuboids.tracks.length > 0)
    facts.push([
      "Cuboids",
      `${formatCount(cuboids.tracks.length, "track")}, ${formatCount(cuboids.timesUs.length, "observation")}`,
    ]);
  if (labels.length > 0) facts.push(["Labels", formatCount(labels.length, "layer")]);
  return [...facts, ...recording.facts];
}

function Metadata({ metadata }: { metadata: unknown }): ReactElement {
  const text = JSON.stringify(metadata, (_, value) => (typeof value === "bigint" ? value.toString() : value), 2);
  return <pre>{text.length > LONGEST_METADATA ? `${text.slice(0, LONGEST_METADATA)}\n…` : text}</pre>;
}

const About = memo(({ recording }: { recording: Outline }) => (
  <>
    {recording.choices.length > 0 && (
      <Section title="How it is read">
        {recording.choices.map((choice) => (
          <ChoiceControl key={choice.key} choice={choice} />
        ))}
      </Section>
    )}
    <Section title="Recording">
      <Facts facts={factsOf(recording)} />
      {recording.metadata !== undefined && (
        <Fold label="Metadata" hint="The dataset's own metadata">
          <Metadata metadata={recording.metadata} />
        </Fold>
      )}
    </Section>
    <NotUsed recording={recording} />
  </>
));

export function SequencePanel(): ReactElement {
  const viewer = useViewer();
  const moment = useMoment();
  const playing = useSession((session) => session.playing);
  const { recording, reference, frameCount } = moment;
  const candidates = recording.sensors.filter((sensor) => sensor.frames.length > 0);
  return (
    <>
      {reference && recording.sensors.concat(reference).some(({ frames }) => frames.length > 1) && (
        <Section title="Playback">
          <Slider
            label="Reference Frame"
            hint="The frame of the reference sensor. Every other sensor shows its nearest frame."
            value={moment.frame}
            onChange={(frame) => viewer.transport.seek(frame)}
            min={0}
            max={frameCount - 1}
            step={1}
          />
          <Select
            label="Reference Sensor"
            hint="The sensor whose frames the timeline counts"
            value={reference.id}
            options={(candidates.length > 0 ? candidates : [reference]).map(({ id }) => id)}
            onChange={(id) => viewer.transport.setReference(candidates.find((sensor) => sensor.id === id) ?? reference)}
          />
          <Slider
            label="Playback FPS"
            hint={`Reference frames per second. The recording's own rate is ${formatNumber(moment.naturalFramesPerSecond)}.`}
            value={moment.get(TIME.framesPerSecond) ?? Number(moment.naturalFramesPerSecond.toPrecision(3))}
            onChange={(rate) => viewer.settings.set(TIME.framesPerSecond, rate)}
            min={1}
            max={60}
            step={1}
            limits={[0.1, 240]}
          />
          <div className="inline">
            <Button
              label={playing ? "Pause" : "Play"}
              hint="Play or pause (Space)"
              icon={playing ? Pause : Play}
              disabled={frameCount < 2}
              onClick={() => viewer.transport.setPlaying(!playing)}
            />
            <SettingToggle setting={TIME.loop} label="Loop" hint="Start again after the last frame" />
          </div>
        </Section>
      )}
      <Section title="Scene">
        <div className="columns">
          <SettingToggle
            setting={SEQUENCE.trajectory}
            label="Rig Trajectory"
            hint="The rig's path, with arrowheads in its direction of travel"
          />
          {recording.rigFrame !== undefined && (
            <SettingToggle
              setting={SEQUENCE.rigTripod}
              label="Rig Tripod"
              hint="The rig's axes: x red, y green, z blue"
            />
          )}
          <SettingToggle setting={SEQUENCE.worldTripod} label="World Tripod" hint="The world's axes at its origin" />
          <SettingToggle
            setting={SEQUENCE.grid}
            label={`Grid (${formatNumber(roundLength(sceneRadius(moment) / 4))} m)`}
            hint="Squares on the floor, or rings of range in the top view"
          />
        </div>
      </Section>
      <About recording={moment.opened} />
    </>
  );
}
