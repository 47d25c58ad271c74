import { X } from "lucide-react";
import { type ReactElement, type RefObject, useEffect, useRef, useState } from "react";
import { useStore } from "zustand";
import { shortClassName } from "../../frames/objectClasses";
import { distanceBetween, positionOf } from "../../geometry/pose";
import { observationsOf, type TrackedCuboid } from "../../recording/cuboids";
import type { Outline } from "../../recording/model";
import { absoluteTimeUs } from "../../recording/sensors";
import { worldFromSubject } from "../../scene/framing";
import { INSPECTION, type KnownPoint, rulerEnds, rulerLengths, selectedTrack } from "../../state/inspection";
import type { Moment } from "../../state/moment";
import { Button } from "../../ui/controls";
import { formatCount, formatPosition, shortId } from "../../ui/format";
import { Facts, Note } from "../../ui/layout";
import { useMoment, useViewer } from "../../ui/useViewer";
import { cuboidName, cuboidsOfMoment } from "../cuboids/settings";
import { countedSensors, usePointsInside } from "./usePointsInside";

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

function pointFacts(recording: Outline, { id, facts, carriedTo }: KnownPoint): Fact[] {
  const time: Fact[] = recording.hasClock ? [["Time", `${absoluteTimeUs(recording, facts.timeUs)} µs`]] : [];
  return [
    ["Point", `${id.index} of frame ${id.sweep.frame}`],
    ["Position", formatPosition(carriedTo ?? facts.position)],
    ...(carriedTo ? [["Carried from", formatPosition(facts.position)] as Fact] : []),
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

/** The total and, where the recording has more lidars than one, whose points they are. */
function insideFacts(counts: ReturnType<typeof usePointsInside>, { sensors }: Outline): Fact[] {
  if (!counts) return [["Points inside", "…"]];
  const written = (count: number | undefined): string => count?.toLocaleString("en-US") ?? "unreadable";
  const total = counts.reduce((sum, [, count]) => sum + (count ?? Number.NaN), 0);
  const lidars = sensors.filter(({ kind }) => kind === "lidar");
  const isPlain = lidars.length === 1 && counts.length === 1 && counts[0][0] === lidars[0].id;
  const parts = isPlain ? [] : counts.map(([id, count]): Fact => [`of ${id}`, written(count)]);
  return [["Points inside", written(Number.isNaN(total) ? undefined : total)], ...parts];
}

function TrackCard({ moment, track, onClose }: { moment: Moment; track: number; onClose?(): void }): ReactElement {
  const { recording } = moment;
  const observations = observationsOf(recording.cuboids, track);
  const cuboid = cuboidsOfMoment(moment).find((other) => other.track === track);
  const inside = usePointsInside(moment, cuboid);
  const { trackId, classId, source } = cuboid ?? observations[0];
  const facts: Fact[] = [["Source", source]];
  if (shortClassName(classId) !== classId.toLowerCase()) facts.push(["Class", classId]);
  if (shortId(trackId) !== trackId) facts.push(["Id", trackId]);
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
    if (countedSensors(moment).length > 0) facts.push(...insideFacts(inside, recording));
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
    const { straight, horizontal, vertical } = rulerLengths(from, to, moment.recording.worldUp);
    facts.push(
      ["Distance", `${straight.toFixed(3)} m`],
      ["Horizontal", `${horizontal.toFixed(3)} m`],
      ["Vertical", `${vertical.toFixed(3)} m`],
    );
  }
  const note = to
    ? undefined
    : `Click the ${from ? "second" : "first"} point, in the 3D view or an enlarged camera, or a cuboid's corner.`;
  return (
    <Card
      kind="Ruler"
      title="Ruler"
      {...{ facts, note }}
      onClose={() => viewer.settings.set(INSPECTION.ruler, undefined)}
    />
  );
}

/** Whether the pointer is in the left part of the view, where the cards would cover what it points at. */
function usePointerOnLeft(cards: RefObject<HTMLElement | null>): boolean {
  const [onLeft, setOnLeft] = useState(false);
  useEffect(() => {
    const view = cards.current?.parentElement;
    const listening = new AbortController();
    const follow = ({ clientX }: PointerEvent): void => {
      const { left = 0, width = 0 } = view?.getBoundingClientRect() ?? {};
      setOnLeft(clientX - left < width / 2);
    };
    view?.addEventListener("pointermove", follow, listening);
    return () => listening.abort();
  }, [cards]);
  return onLeft;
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
  const element = useRef<HTMLDivElement>(null);
  const pointerIsNear = usePointerOnLeft(element);
  const ruler = moment.get(INSPECTION.ruler);
  const hoversOther = hoveredPoint && JSON.stringify(hoveredPoint.id) !== JSON.stringify(selectedPoint?.id);
  return (
    <div ref={element} className="inspector">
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
      <div className={`hover-cards ${pointerIsNear ? "aside" : ""}`}>
        {hoveredTrack !== undefined && hoveredTrack !== track && hoveredTrack < recording.cuboids.tracks.length && (
          <TrackCard moment={moment} track={hoveredTrack} />
        )}
        {hoversOther && (
          <Card
            kind="Hovered point"
            title={hoveredPoint.id.sweep.sensorId}
            facts={pointFacts(recording, hoveredPoint)}
          />
        )}
      </div>
    </div>
  );
}
