import { createStore } from "zustand";
import type { Engine } from "../engine/engine";
import type { PointFacts, PointId } from "../engine/jobs";
import type { Pool } from "../engine/pool";
import { distanceBetween, type Vec3 } from "../geometry/pose";
import type { Outline } from "../recording/model";
import { type Codec, integer, listOf, number, text } from "./codecs";
import type { SessionStore } from "./session";
import { optional, type Settings, withValue } from "./settings";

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
export interface Target {
  point?: PointId;
  track?: number;
  /** Where a point or a cuboid's corner is drawn in the 3D view. */
  place?: Vec3;
}

export interface KnownPoint {
  id: PointId;
  facts: PointFacts;
  /** Where the 3D view shows it, if it has been carried along with its track. */
  carriedTo?: Vec3;
}

/** What is marked in the 3D view and on the cameras, besides the selected track. */
export interface Highlights {
  hoveredPoint?: KnownPoint;
  hoveredTrack?: number;
  /** With the ruler out. */
  hoveredCorner?: Vec3;
  selectedPoint?: KnownPoint;
  /** A point that waits for its pixel, while pairs are picked. */
  picked?: Vec3;
}

export function selectedTrack(recording: Outline, selection: string[] | undefined): number | undefined {
  const track = selection
    ? recording.cuboids.tracks.findIndex(({ source, id }) => source === selection[0] && id === selection[1])
    : -1;
  return track < 0 ? undefined : track;
}

/** The straight distance between the ruler's ends, and its parts along the ground and upwards. */
export function rulerLengths(
  from: Vec3,
  to: Vec3,
  up: Vec3,
): { straight: number; horizontal: number; vertical: number } {
  const straight = distanceBetween(from, to);
  const vertical = up.reduce((sum, part, axis) => sum + part * (to[axis] - from[axis]), 0) / Math.hypot(...up);
  return { straight, horizontal: Math.sqrt(Math.max(0, straight ** 2 - vertical ** 2)), vertical };
}

export function rulerEnds(ruler: number[] | undefined): Vec3[] {
  return [0, 3].flatMap((at): Vec3[] =>
    ruler && ruler.length >= at + 3 ? [[ruler[at], ruler[at + 1], ruler[at + 2]]] : [],
  );
}

/** Hovering, selecting and measuring. */
export class Inspection {
  readonly highlights = createStore<Highlights>(() => ({}));
  /** The layer of points answers this. */
  carriedPlaceOf: (id: PointId) => Vec3 | undefined = () => undefined;
  /** While it is set, it gets the points that are clicked, and nothing is selected. */
  onPick: ((id: PointId) => void) | undefined;
  private hovers = 0;

  constructor(
    private readonly session: SessionStore,
    private readonly settings: Settings,
    private readonly pool: Pool,
    private readonly engine: Engine,
  ) {}

  get measuring(): boolean {
    return this.settings.get(INSPECTION.ruler) !== undefined;
  }

  /** Cuboids are not in the way of the pointer. */
  get wantsPoints(): boolean {
    return this.measuring || this.onPick !== undefined;
  }

  async hover(target: Target | undefined): Promise<void> {
    const mine = ++this.hovers;
    const { hoveredPoint: before, hoveredTrack, hoveredCorner } = this.highlights.getState();
    const corner = target?.point ? undefined : target?.place;
    if (
      JSON.stringify([target?.track, target?.point, corner]) ===
      JSON.stringify([hoveredTrack, before?.id, hoveredCorner])
    )
      return;
    const hoveredPoint = await this.lookUp(target?.point);
    if (mine === this.hovers)
      this.highlights.setState({ hoveredPoint, hoveredTrack: target?.track, hoveredCorner: corner });
  }

  /** A click: it selects, or with the ruler out it sets an end. Nothing clears the selection. */
  async select(target: Target | undefined): Promise<void> {
    const { settings } = this;
    const ruler = settings.get(INSPECTION.ruler);
    if (ruler) {
      const position = target?.place ?? (await this.lookUp(target?.point))?.facts.position;
      const end = position?.map((metres) => Number(metres.toFixed(4)));
      if (end) settings.set(INSPECTION.ruler, [...(ruler.length === 3 ? ruler : []), ...end]);
      return;
    }
    if (this.onPick) {
      if (target?.point) this.onPick(target.point);
      return;
    }
    const track = this.session.getState().recording?.cuboids.tracks[target?.track ?? -1];
    settings.change((values) =>
      withValue(
        withValue(values, INSPECTION.point, target?.point),
        INSPECTION.track,
        track && [track.source, track.id],
      ),
    );
  }

  /** Looks up the selected point, which may come from a link. Call it when the selection or the recording changes. */
  async refreshSelection(): Promise<void> {
    const wanted = this.settings.get(INSPECTION.point);
    await this.pool.adopted.catch(() => {});
    const selectedPoint = await this.lookUp(wanted);
    if (wanted === this.settings.get(INSPECTION.point)) this.highlights.setState({ selectedPoint });
  }

  /** Keeps the selected point's mark on it after points have been carried. */
  followCarried(): void {
    const { selectedPoint } = this.highlights.getState();
    const carriedTo = selectedPoint && this.carriedPlaceOf(selectedPoint.id);
    if (selectedPoint && `${carriedTo}` !== `${selectedPoint.carriedTo}`)
      this.highlights.setState({ selectedPoint: { ...selectedPoint, carriedTo } });
  }

  private async lookUp(id: PointId | undefined): Promise<KnownPoint | undefined> {
    const facts = id && (await this.engine.ask({ kind: "pointFacts", point: id }));
    return facts && { id, facts, carriedTo: this.carriedPlaceOf(id) };
  }
}
