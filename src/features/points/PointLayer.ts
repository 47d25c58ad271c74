import { Group } from "three";
import type { Job, PointId, ShownSweep } from "../../engine/jobs";
import { carryTo } from "../../frames/carry";
import { invert, type Vec3 } from "../../geometry/pose";
import { Spares } from "../../io/spares";
import type { PointSensor } from "../../recording/model";
import { baseHeight, worldFromUpright } from "../../scene/framing";
import { disposeTree, type Hit, type Layer, type Pointer } from "../../scene/layer";
import { Lines, type Stroke } from "../../scene/lines";
import type { Viewer } from "../../scene/viewer";
import type { Moment } from "../../state/moment";
import { cuboidsOfMoment } from "../cuboids/settings";
import { velocityArrows } from "./arrows";
import { Cloud } from "./Cloud";
import { pickPoint } from "./pickPoint";
import { crowdOf, planFor, pointSizeM, shownSensors, spanOf, sweepsNeeded } from "./plan";
import { POINTS } from "./settings";
import { measureSpan, type Style, spanScope, styleOf, valuesOf } from "./styles";
import { learnTraits, type PointStatus, PointsOnShow, traitsOf } from "./traits";

/** Fewer points than this would be lost as single pixels. */
const SPARSE = 2000;

function categoriesOf(style: Style, sweep: ShownSweep | undefined): number[] {
  const values = style.mapping === "category" && sweep ? valuesOf(style, sweep)?.values : undefined;
  const seen = new Set<number>();
  for (let at = 0; values && at < values.length && seen.size < 64; at += 1 + (values.length >> 16))
    seen.add(values[at]);
  return [...seen].sort((a, b) => a - b);
}

/** The points of every lidar, radar and cloud. */
export class PointLayer implements Layer {
  private readonly arrows = new Lines();
  readonly object = new Group().add(this.arrows);
  private clouds = new Map<ShownSweep, Cloud>();
  private readonly spares = new Spares();
  private carriedToUs = new WeakMap<Cloud, number>();

  readonly points = {
    count: (): number => [...this.clouds.keys()].reduce((sum, sweep) => sum + sweep.count, 0),
    thin: (step: number): number => [...this.clouds.values()].reduce((sum, cloud) => sum + cloud.thin(step), 0),
  };

  constructor(private readonly viewer: Viewer) {
    viewer.inspection.carriedPlaceOf = (id) => this.carriedPlaceOf(id);
  }

  needs(moment: Moment): Job[] {
    return sweepsNeeded(moment);
  }

  extras(moment: Moment): Job[] {
    return shownSensors(moment).flatMap((sensor) => planFor(moment, sensor).later);
  }

  update(moment: Moment): void {
    const before = this.clouds;
    this.clouds = new Map();
    const status = new Map<string, PointStatus>();
    const arrows: Stroke[] = [];
    for (const sensor of shownSensors(moment)) {
      const { now, later } = planFor(moment, sensor);
      const jobs = [...now, ...later];
      const clouds = jobs.flatMap((job) => {
        const sweep = this.viewer.engine.outcome(job)?.value;
        return sweep ? (before.get(sweep) ?? this.adopt(sensor, job, sweep)) : [];
      });
      for (const cloud of clouds) this.clouds.set(cloud.sweep, cloud);
      const style = this.dress(moment, sensor, clouds);
      const current = clouds.find((cloud) => cloud.job.sweep.frame === moment.frameOf(sensor));
      if (current && moment.get(POINTS.arrows, sensor.id))
        arrows.push(...velocityArrows(current.sweep, moment.recording.worldUp));
      const pending = jobs.filter((job) => !this.viewer.engine.outcome(job)).length;
      status.set(sensor.id, {
        points: clouds.reduce((sum, cloud) => sum + cloud.sweep.count, 0),
        loadedFrames: clouds.length,
        failedFrames: jobs.length - clouds.length - pending,
        wantedFrames: jobs.length,
        step: jobs[0].step,
        categories: categoriesOf(style, (current ?? clouds[0])?.sweep),
      });
    }
    for (const [sweep, cloud] of before) if (!this.clouds.has(sweep)) cloud.dispose();
    this.arrows.show(arrows);
    this.carry(moment);
    this.viewer.inspection.followCarried();
    this.viewer.part(PointsOnShow).store.setState(status, true);
  }

  pick(pointer: Pointer): Hit | undefined {
    return pickPoint([...this.clouds.values()], pointer);
  }

  sample(): Vec3[] {
    const step = Math.floor(this.points.count() / 3000) | 1;
    return [...this.clouds.keys()].flatMap(({ count, origin, positions }) =>
      Array.from(
        { length: Math.floor(count / step) },
        (_, at) => origin.map((part, axis) => part + positions[at * step * 3 + axis]) as Vec3,
      ),
    );
  }

  dispose(): void {
    for (const cloud of this.clouds.values()) cloud.dispose();
    disposeTree(this.arrows);
  }

  private adopt(sensor: PointSensor<unknown>, job: Job<"sweep">, sweep: ShownSweep): Cloud {
    learnTraits(this.viewer.settings, sensor, job, sweep);
    for (const warning of sweep.warnings ?? []) this.viewer.reportProblem(warning);
    const cloud = new Cloud(job, sweep, this.spares);
    this.object.add(cloud);
    return cloud;
  }

  private dress(moment: Moment, sensor: PointSensor<unknown>, clouds: Cloud[]): Style {
    const style = styleOf(moment, sensor);
    const up = moment.recording.worldUp;
    const base = baseHeight(moment);
    const filled = clouds.find(
      ({ sweep }) => sweep.count > 0 && (style.quantity === "height" || valuesOf(style, sweep)),
    );
    let span = spanOf(moment, sensor, style);
    if (!span && filled) {
      span = measureSpan(style, filled.sweep, up, base);
      this.viewer.settings.setAutomatic(POINTS.span, span, spanScope(sensor, style));
    }
    const typicalCount = traitsOf(moment, sensor)?.typicalCount ?? 0;
    const look = {
      style,
      span: span ?? [0, 1],
      uprightFromWorld: invert(worldFromUpright(moment.recording)),
      baseHeight: base,
      sizeM: pointSizeM(moment, sensor),
      leastPixels: sensor.kind === "radar" || (sensor.kind === "cloud" && typicalCount < SPARSE) ? 3 : 1,
      crowd: moment.get(POINTS.sizeM, sensor.id) === undefined ? crowdOf(moment) : undefined,
    };
    for (const cloud of clouds) cloud.setLook(look);
    return style;
  }

  private carry(moment: Moment): void {
    const stale = [...this.clouds.values()].filter(
      (cloud) => cloud.sweep.carried.length > 0 && this.carriedToUs.get(cloud) !== moment.timeUs,
    );
    if (stale.length === 0) return;
    const shown = new Map(cuboidsOfMoment(moment).map((cuboid) => [cuboid.track, cuboid.worldFromBox]));
    for (const cloud of stale) {
      carryTo(moment.recording.cuboids, cloud.sweep.carried, moment.timeUs, shown, {
        origin: cloud.sweep.origin,
        positions: cloud.positions,
      });
      cloud.moved();
      this.carriedToUs.set(cloud, moment.timeUs);
    }
  }

  private carriedPlaceOf({ sweep: id, index }: PointId): Vec3 | undefined {
    const wanted = JSON.stringify(id);
    const cloud = [...this.clouds.values()].find(({ job }) => JSON.stringify(job.sweep) === wanted);
    const point = cloud?.sweep.indices?.indexOf(index) ?? index;
    return cloud?.sweep.carried.some(({ points }) => points.includes(point)) ? cloud.placeOf(point) : undefined;
  }
}
