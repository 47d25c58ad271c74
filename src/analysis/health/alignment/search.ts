import { highest, spread } from "../numbers";
import { type Agreement, CUES, TIME, type Trial } from "./agreement";

const REACH = { degrees: 4.2, milliseconds: 150 };
const FAR = { centreDeg: 8, stepDeg: 0.4 };
export const FURTHEST_DEG = 1.5 * FAR.centreDeg;
const GRID_STEP_DEG = 0.3;
const GRID_ROLLS_DEG = [0, -2, 2];
const STARTS = 4;

export const AS_RECORDED: Trial = [0, 0, 0, 0];
export const ROLL = 2;
export const ROTATION = [0, 1, 2];

export interface Peak {
  trial: Trial;
  /** In standard deviations above the mean of all the grid's rotations, nearly all of which are wrong. */
  score: number;
}

function standardised(values: number[]): { mean: number; deviation: number } {
  const mean = values.reduce((sum, value) => sum + value, 0) / values.length;
  const deviation = Math.sqrt(values.reduce((sum, value) => sum + (value - mean) ** 2, 0) / values.length);
  return { mean, deviation: deviation || Number.POSITIVE_INFINITY };
}

function steps(reach: number, step: number): number[] {
  const count = Math.round(reach / step);
  return spread(2 * count + 1, 2 * count + 1).map((at) => (at - count) * step);
}

export function moved(trial: Trial, part: number, to: number): Trial {
  return trial.with(part, to) as Trial;
}

/** The agreement as one number, with each cue weighted by how much it varies among wrong rotations. */
export class Landscape {
  private readonly weights: number[];
  private readonly level: { mean: number; deviation: number };
  private readonly grid: Peak[];
  /** How much of each part moves the marks by a degree. */
  private readonly units: number[];

  private constructor(
    public agreement: Agreement,
    samples: { trial: Trial; cues: Float64Array }[],
    private readonly checkpoint: () => Promise<void>,
  ) {
    this.weights = spread(CUES, CUES).map((cue) => 1 / standardised(samples.map(({ cues }) => cues[cue])).deviation);
    this.level = standardised(samples.map(({ cues }) => this.weighted(cues)));
    this.grid = samples.map(({ trial, cues }) => this.peak(trial, cues)).sort((a, b) => b.score - a.score);
    this.units = AS_RECORDED.map((_, part) => 1 / Math.max(agreement.leverage(part), part === TIME ? 1e-3 : 0.1));
  }

  static async survey(agreement: Agreement, checkpoint: () => Promise<void>): Promise<Landscape> {
    const samples = [];
    for (const roll of GRID_ROLLS_DEG) {
      for (const pitch of steps(REACH.degrees, GRID_STEP_DEG)) {
        await checkpoint();
        for (const yaw of steps(REACH.degrees, GRID_STEP_DEG)) {
          const trial: Trial = [pitch, yaw, roll, 0];
          samples.push({ trial, cues: agreement.cues(trial) });
        }
      }
    }
    return new Landscape(agreement, samples, checkpoint);
  }

  peak(trial: Trial, cues = this.agreement.cues(trial)): Peak {
    return { trial, score: (this.weighted(cues) - this.level.mean) / this.level.deviation };
  }

  /** The summits above the grid's best separate points, highest first. */
  async rotations(): Promise<Peak[]> {
    const starts: Trial[] = [];
    for (const { trial } of this.grid) {
      const apart = starts.every(
        (other) => Math.hypot(other[0] - trial[0], other[1] - trial[1], other[2] - trial[2]) > 1,
      );
      if (apart && starts.push(trial) === STARTS) break;
    }
    const summits: Peak[] = [];
    for (const start of [AS_RECORDED, ...starts])
      summits.push(await this.climb(await this.scan(start, ROLL), ROTATION));
    return summits.sort((a, b) => b.score - a.score);
  }

  /** The best rotation on a ring of coarser grids around the first. Leaves `agreement` linear about it. */
  async farRotation(agreementAbout: (trial: Trial) => Agreement): Promise<Peak> {
    const summits: Peak[] = [];
    const centres = steps(FAR.centreDeg, FAR.centreDeg).flatMap((pitch, _, all) =>
      all.map((yaw): Trial => [pitch, yaw, 0, 0]),
    );
    for (const centre of centres.filter(([pitch, yaw]) => pitch !== 0 || yaw !== 0)) {
      this.agreement = agreementAbout(centre);
      const offsets = steps(FAR.centreDeg / 2, FAR.stepDeg);
      const grid: Peak[] = [];
      for (const pitch of offsets) {
        await this.checkpoint();
        grid.push(...offsets.map((yaw) => this.peak([centre[0] + pitch, centre[1] + yaw, 0, 0])));
      }
      summits.push(await this.climb(highest(grid, ({ score }) => score).trial, ROTATION));
    }
    const { trial } = highest(summits, ({ score }) => score);
    this.agreement = agreementAbout(trial);
    return this.climb(await this.scan(trial, ROLL), ROTATION);
  }

  /** The best value of one part over its whole reach. The other parts follow it as `slope` says. */
  async scan(from: Trial, part: number, slope = moved(AS_RECORDED, part, 1)): Promise<Trial> {
    await this.checkpoint();
    const reach = part === TIME ? REACH.milliseconds : REACH.degrees;
    const values = steps(reach, Math.max(reach / 40, Math.min(reach / 4, 0.15 * this.units[part])));
    const trials = values.map((to) => from.map((value, at) => value + (to - from[part]) * slope[at]) as Trial);
    return highest(
      trials.map((trial) => this.peak(trial)),
      ({ score }) => score,
    ).trial;
  }

  /** A pattern search in some of the parts, kept to the trials that `allowed` accepts. */
  async climb(from: Trial, parts: number[], allowed: (trial: Trial) => boolean = () => true): Promise<Peak> {
    let best = this.peak(from);
    for (const stepDeg of [0.2, 0.1, 0.05, 0.025]) {
      for (let round = 0, before: Peak | undefined; round < 8 && best !== before; round++) {
        await this.checkpoint();
        before = best;
        for (const part of parts) {
          const trials = [-1, 1].map((sign) =>
            moved(best.trial, part, best.trial[part] + sign * stepDeg * this.units[part]),
          );
          best = highest([best, ...trials.filter(allowed).map((trial) => this.peak(trial))], ({ score }) => score);
        }
      }
    }
    return best;
  }

  /** Student's t for one trial's lead over another among the regions of the image: one strong edge cannot make it. */
  lead(trial: Trial, rival: Trial): number {
    const { regionCount } = this.agreement;
    const [ours, theirs] = [trial, rival].map((each) => this.agreement.cues(each, regionCount, (region) => region));
    const leads = spread(regionCount, regionCount).map(
      (region) => this.weighted(ours, region) - this.weighted(theirs, region),
    );
    const { mean, deviation } = standardised(leads);
    return (mean / deviation) * Math.sqrt(regionCount - 1);
  }

  /** Whether a trial also helps in the frames that were taken at rest. */
  helpsAtRest(trial: Trial): boolean {
    const [ours, recorded] = [trial, AS_RECORDED].map((each) =>
      this.agreement.cues(each, 2, (_, view) => Number(view.atRest)),
    );
    return this.weighted(ours, 1) > this.weighted(recorded, 1);
  }

  private weighted(cues: Float64Array, slot = 0): number {
    return this.weights.reduce((sum, weight, cue) => sum + weight * cues[slot * CUES + cue], 0);
  }
}
