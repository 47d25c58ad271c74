import { create } from "zustand";
import type { PointFacts, PointId } from "../engine/jobs";
import type { Vec3 } from "../geometry/pose";
import type { Outline } from "../recording/model";
import { type Codec, integer, listOf, number, text } from "./codecs";
import { engine, pool, useSession } from "./session";
import { changeSettings, getSetting, optional, setSetting, useSettings, withValue } from "./settings";

const strings = listOf(text);

const pointCodec: Codec<PointId> = {
  parse(written): PointId | undefined {
    const [sensorId, ...rest] = strings.parse(written) ?? [];
    const [frame, index, returnIndex, compensated] = listOf(integer()).parse(rest.join(",")) ?? [];
    return compensated === undefined
      ? undefined
      : { sweep: { sensorId, frame, returnIndex, motionCompensation: compensated === 1 }, index };
  },
  format: ({ sweep, index }) =>
    strings.format([
      sweep.sensorId,
      ...[sweep.frame, index, sweep.returnIndex, Number(sweep.motionCompensation)].map(String),
    ]),
};

export const INSPECTION = {
  point: optional("point", pointCodec, { ofSequence: true }),
  /** The selected track's source and id. */
  track: optional("track", listOf(text, [2]), { ofSequence: true }),
  /** Set while measuring: x, y, z of none, one or both of its ends. */
  ruler: optional("ruler", listOf(number(), [0, 3, 6]), { ofSequence: true }),
};

/** What the pointer is over, in the 3D view or in a camera. */
export type Target = { point: PointId; track?: undefined } | { track: number; point?: undefined };

export interface KnownPoint {
  id: PointId;
  facts: PointFacts;
}

interface Inspection {
  hoveredPoint?: KnownPoint;
  hoveredTrack?: number;
  selectedPoint?: KnownPoint;
}

export const useInspection = create<Inspection>(() => ({}));

export function selectedTrack(recording: Outline, selection: string[] | undefined): number | undefined {
  const track = selection
    ? recording.cuboids.tracks.findIndex(({ source, id }) => source === selection[0] && id === selection[1])
    : -1;
  return track < 0 ? undefined : track;
}

async function lookUp(id: PointId | undefined): Promise<KnownPoint | undefined> {
  const facts = id && (await engine.ask({ kind: "pointFacts", point: id }));
  return facts && { id, facts };
}

let hovers = 0;

export async function hover(target: Target | undefined): Promise<void> {
  const mine = ++hovers;
  const { hoveredPoint: before, hoveredTrack } = useInspection.getState();
  if (target?.track === hoveredTrack && JSON.stringify(target?.point) === JSON.stringify(before?.id)) return;
  const hoveredPoint = await lookUp(target?.point);
  if (mine === hovers) useInspection.setState({ hoveredPoint, hoveredTrack: target?.track });
}

/** A click: it selects, or with the ruler out it sets an end. Nothing clears the selection. */
export async function select(target: Target | undefined): Promise<void> {
  const ruler = getSetting(INSPECTION.ruler);
  if (ruler) {
    const position = (await lookUp(target?.point))?.facts.position;
    if (position)
      setSetting(INSPECTION.ruler, [
        ...(ruler.length === 3 ? ruler : []),
        ...position.map((metres) => Number(metres.toFixed(4))),
      ]);
    return;
  }
  const track = target?.track === undefined ? undefined : useSession.getState().recording?.cuboids.tracks[target.track];
  changeSettings((values) =>
    withValue(withValue(values, INSPECTION.point, target?.point), INSPECTION.track, track && [track.source, track.id]),
  );
}

export function rulerEnds(ruler: number[] | undefined): Vec3[] {
  return [0, 3].flatMap((at): Vec3[] =>
    ruler && ruler.length >= at + 3 ? [[ruler[at], ruler[at + 1], ruler[at + 2]]] : [],
  );
}

/** Keeps the selected point's facts in step with the selection, which may come from a link. */
export function followSelection(): () => void {
  let shown: unknown[] = [];
  const update = async (): Promise<void> => {
    const wanted = [getSetting(INSPECTION.point), useSession.getState().recording] as const;
    if (wanted[0] === shown[0] && wanted[1] === shown[1]) return;
    shown = [...wanted];
    await pool.adopted.catch(() => {});
    const selectedPoint = await lookUp(wanted[0]);
    if (wanted[0] === shown[0]) useInspection.setState({ selectedPoint });
  };
  const stops = [useSettings.subscribe(update), useSession.subscribe(update)];
  update();
  return () => {
    for (const stop of stops) stop();
  };
}
