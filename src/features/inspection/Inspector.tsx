import { X } from "lucide-react";
import { type ReactElement, useEffect, useState } from "react";
import { useStore } from "zustand";
import type { Job } from "../../engine/jobs";
import { distanceBetween, positionOf } from "../../geometry/pose";
import { observationsOf, type TrackedCuboid } from "../../recording/cuboids";
import type { Outline } from "../../recording/model";
import { patchesKey } from "../../recording/patches";
import { absoluteTimeUs, defaultPointSensor, matchUs, nearestFrame } from "../../recording/sensors";
import { worldFromSubject } from "../../scene/framing";
import { INSPECTION, type KnownPoint, rulerEnds, selectedTrack } from "../../state/inspection";
import type { Moment } from "../../state/moment";
import { Button } from "../../ui/controls";
import { formatCount, formatPosition } from "../../ui/format";
import { Facts, Note } from "../../ui/layout";
import { useMoment, useSession, useViewer } from "../../ui/useViewer";
import { cuboidName, cuboidsOfMoment } from "../cuboids/settings";
import { sweepId } from "../points/settings";

type Fact = [string, string];

function Card({
  kind,
  title,
  facts,
  note,
  onClose,
}: {
  kind: string;
  title: string;
  facts: Fact[];
  note?: string;
  onClose?(): void;
}): ReactElement {
  return (
    <section className={`card ${onClose ? "" : "passing"}`} aria-label={kind}>
      <header>
        <h3 title={title}>{title}</h3>
        {onClose && <Button label="Clear" hint="Clear (Esc)" icon={X} compact onClick={onClose} />}
      </header>
      {facts.length > 0 && <Facts facts={facts} />}
      {note && <Note>{note}</Note>}
    </section>
  );
}

function pointFacts(recording: Outline, { id, facts }: KnownPoint): Fact[] {
  const time: Fact[] = recording.hasClock ? [["Time", `${absoluteTimeUs(recording, facts.timeUs)} µs`]] : [];
  return [
    ["Point", `${id.index} of frame ${id.sweep.frame}`],
    ["Position", formatPosition(facts.position)],
    ["Range", `${facts.rangeM.toFixed(3)} m`],
    ...time,
    ...facts.fields,
  ];
}

/** Over less time than this, the speed would be mostly the labels' jitter. */
const SPEED_REACH_US = 250_000;

/** From the observations on either side of a time. */
function speedOf(observations: TrackedCuboid[], timeUs: number): number | undefined {
  const before = observations.findLast((seen) => seen.timeUs < timeUs - SPEED_REACH_US) ?? observations[0];
  const after =
    observations.find((seen) => seen.timeUs > timeUs + SPEED_REACH_US) ?? observations[observations.length - 1];
  const metres = distanceBetween(positionOf(before.worldFromBox), positionOf(after.worldFromBox));
  return after.timeUs > before.timeUs ? (1e6 * metres) / (after.timeUs - before.timeUs) : undefined;
}

function usePointsInside(moment: Moment, cuboid: TrackedCuboid | undefined): number | undefined {
  const viewer = useViewer();
  const playing = useSession((session) => session.playing);
  const sensor = defaultPointSensor(moment.recording);
  // Not the sensor's own slider: the box is that of the reference frame.
  const frame =
    sensor && cuboid
      ? nearestFrame(
          sensor,
          sensor === moment.reference ? matchUs(sensor.frames[moment.frameOf(sensor)]) : moment.timeUs,
        )
      : -1;
  const job: Job<"pointsInside"> | undefined =
    sensor && cuboid && frame >= 0 && !playing
      ? { kind: "pointsInside", sweep: sweepId(moment, sensor, frame), track: cuboid.track, timeUs: cuboid.timeUs }
      : undefined;
  const key = job && JSON.stringify([job, patchesKey(moment.patches)]);
  const [answer, setAnswer] = useState<{ key: string; count?: number }>();
  useEffect(() => {
    let current = true;
    if (key !== undefined)
      viewer.pool.adopted
        .then(() => viewer.engine.ask<"pointsInside">(JSON.parse(key)[0]))
        .then(
          (count) => current && setAnswer({ key, count }),
          () => {},
        );
    return () => {
      current = false;
    };
  }, [viewer, key]);
  return answer?.key === key ? answer?.count : undefined;
}

function TrackCard({ moment, track, onClose }: { moment: Moment; track: number; onClose?(): void }): ReactElement {
  const { recording } = moment;
  const observations = observationsOf(recording.cuboids, track);
  const cuboid = cuboidsOfMoment(moment).find((other) => other.track === track);
  const inside = usePointsInside(moment, cuboid);
  const facts: Fact[] = [["Source", observations[0].source]];
  if (cuboid) {
    const centre = positionOf(cuboid.worldFromBox);
    const subject = worldFromSubject(moment);
    const speed = recording.hasClock && !recording.independentFrames ? speedOf(observations, cuboid.timeUs) : undefined;
    facts.push(
      ["Size", `${cuboid.size.map((metres) => metres.toFixed(2)).join(" × ")} m`],
      ["Centre", formatPosition(centre)],
    );
    if (subject) facts.push(["Distance", `${distanceBetween(centre, positionOf(subject)).toFixed(2)} m`]);
    if (speed !== undefined) facts.push(["Speed", `${speed.toFixed(2)} m/s (${(speed * 3.6).toFixed(0)} km/h)`]);
    if (cuboid.score !== undefined) facts.push(["Score", cuboid.score.toFixed(3)]);
    if (defaultPointSensor(recording)) facts.push(["Points inside", inside?.toLocaleString("en-US") ?? "…"]);
  }
  facts.push(["Track", formatCount(observations.length, "observation")]);
  const note = !cuboid
    ? "It is not in this frame."
    : observations.some(({ timeUs }) => timeUs === cuboid.timeUs)
      ? undefined
      : "Interpolated between observations.";
  return <Card kind="Cuboid" title={cuboidName(cuboid ?? observations[0])} {...{ facts, note, onClose }} />;
}

function RulerCard({ moment, ruler }: { moment: Moment; ruler: number[] }): ReactElement {
  const viewer = useViewer();
  const [from, to] = rulerEnds(ruler);
  const facts: Fact[] = [];
  if (to) {
    const length = distanceBetween(from, to);
    const rise = moment.recording.worldUp.reduce((sum, part, axis) => sum + part * (to[axis] - from[axis]), 0);
    facts.push(
      ["Distance", `${length.toFixed(3)} m`],
      ["Horizontal", `${Math.sqrt(Math.max(0, length ** 2 - rise ** 2)).toFixed(3)} m`],
      ["Vertical", `${rise.toFixed(3)} m`],
    );
  }
  const note = to ? undefined : `Click the ${from ? "second" : "first"} point, in the 3D view or an enlarged camera.`;
  return (
    <Card
      kind="Ruler"
      title="Ruler"
      {...{ facts, note }}
      onClose={() => viewer.settings.set(INSPECTION.ruler, undefined)}
    />
  );
}

/** What is selected, and below it what the pointer is over. */
export function Inspector(): ReactElement {
  const viewer = useViewer();
  const moment = useMoment();
  const { recording } = moment;
  const { hoveredPoint, hoveredTrack, selectedPoint } = useStore(viewer.inspection.highlights);
  const point = moment.get(INSPECTION.point);
  // biome-ignore lint/correctness/useExhaustiveDependencies: the point's facts depend on both
  useEffect(() => void viewer.inspection.refreshSelection(), [viewer, point, recording]);
  const track = selectedTrack(recording, moment.get(INSPECTION.track));
  const ruler = moment.get(INSPECTION.ruler);
  const hoversOther = hoveredPoint && JSON.stringify(hoveredPoint.id) !== JSON.stringify(selectedPoint?.id);
  return (
    <div className="inspector">
      {ruler && <RulerCard {...{ moment, ruler }} />}
      {track !== undefined && (
        <TrackCard {...{ moment, track }} onClose={() => viewer.settings.set(INSPECTION.track, undefined)} />
      )}
      {selectedPoint && (
        <Card
          kind="Selected point"
          title={selectedPoint.id.sweep.sensorId}
          facts={pointFacts(recording, selectedPoint)}
          onClose={() => viewer.settings.set(INSPECTION.point, undefined)}
        />
      )}
      {hoveredTrack !== undefined && hoveredTrack !== track && hoveredTrack < recording.cuboids.tracks.length && (
        <TrackCard moment={moment} track={hoveredTrack} />
      )}
      {hoversOther && (
        <Card kind="Hovered point" title={hoveredPoint.id.sweep.sensorId} facts={pointFacts(recording, hoveredPoint)} />
      )}
    </div>
  );
}
