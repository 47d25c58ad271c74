import { solve } from "../../health/numbers";
import { cholesky, gaussian, inverse, meanAndDeviation, seededRandom } from "../algebra";
import { noChange, PRIOR, TIME, type Trial } from "../result";
import type { Landscape } from "./landscape";

const REACH = { rollDeg: 6, shiftM: 0.6, timeMs: 150 };
/** The tables reach this much further than the turns that are tried, to leave room for the other parameters. */
export const RIM_DEG = 2;
const GRID_STEP_DEG = 0.5;
const STARTS_PER_DEG = 3;
/** Neighbouring tiles and frames repeat each other's evidence, so the prior counts more than once. */
const PRIOR_WEIGHT = 2;

export interface Peak {
  trial: Trial;
  value: number;
}

/** Climbs a landscape in some of the parameters, held back by the prior where the evidence is flat. */
export class Climber {
  /** Turns independent numbers of size one into a change that moves the tiles by about a degree. */
  private readonly basis: Float64Array;
  private readonly random = seededRandom(1);
  /** Where the prior is centred. */
  expected = noChange();

  constructor(
    readonly landscape: Landscape,
    readonly free: readonly number[],
  ) {
    const metric = landscape.metric(free);
    free.forEach((parameter, at) => {
      metric[at * (free.length + 1)] += (0.2 / PRIOR[parameter]) ** 2;
    });
    this.basis = cholesky(inverse(metric));
  }

  value(trial: Trial, soft = false): number {
    let penalty = 0;
    for (const at of this.free) penalty += ((trial[at] - this.expected[at]) / PRIOR[at]) ** 2 / 2;
    return (soft ? this.landscape.softScore(trial) : this.landscape.score(trial)) - PRIOR_WEIGHT * penalty;
  }

  /** The trial in this climber's parameters alone that puts the tiles nearest to where another puts them. */
  nearestTo(trial: Trial): Trial {
    const { free, landscape } = this;
    const all = landscape.metric([...trial.keys()]);
    const right = free.map((row) =>
      trial.reduce((sum, value, column) => sum + all[row * trial.length + column] * value, 0),
    );
    const values = solve(
      landscape.metric(free).map((entry, at) => entry + (at % (free.length + 1) === 0 ? 1e-9 : 0)),
      right,
    );
    return noChange().map((_, parameter) => values[free.indexOf(parameter)] ?? 0);
  }

  /** A random trial whose tiles lie about `stepDeg` away for each free parameter. */
  near(from: Trial, stepDeg: number): Trial {
    const { free, basis } = this;
    const trial = from.slice();
    for (let column = 0; column < free.length; column++) {
      const step = stepDeg * gaussian(this.random);
      for (let row = column; row < free.length; row++) trial[free[row]] += step * basis[row * free.length + column];
    }
    return trial;
  }

  /** Moves to the mean of the best of some random trials, in ever smaller steps. That smooths over small bumps. */
  climb(from: Trial, fromDeg: number, toDeg: number, rounds: number, soft = false): Peak {
    let trial = from;
    for (let round = 0; round < rounds; round++) {
      const stepDeg = fromDeg * (toDeg / fromDeg) ** (round / (rounds - 1));
      const tried = [trial];
      for (let pair = 0; pair < 10; pair++) {
        const one = this.near(trial, stepDeg);
        tried.push(
          one,
          one.map((value, at) => 2 * trial[at] - value),
        );
      }
      const best = tried.map((each) => ({ trial: each, value: this.value(each, soft) })).sort(byValue);
      trial = trial.map((value, at) =>
        this.free.includes(at)
          ? 0.4 * best[0].trial[at] + 0.3 * best[1].trial[at] + 0.2 * best[2].trial[at] + 0.1 * best[3].trial[at]
          : value,
      );
    }
    return { trial, value: this.value(trial, soft) };
  }
}

function byValue(a: Peak, b: Peak): number {
  return b.value - a.value;
}

function steps(reach: number, step: number): number[] {
  const count = Math.floor(reach / step);
  return Array.from({ length: 2 * count + 1 }, (_, at) => (at - count) * step);
}

/** The best peaks that lie apart from each other. */
function separate(landscape: Landscape, peaks: Peak[], apartDeg: number, most: number): Peak[] {
  const kept: Peak[] = [];
  for (const peak of peaks.sort(byValue).slice(0, 30 * most)) {
    const apart = kept.every(({ trial }) => landscape.apartDeg(trial, peak.trial) > apartDeg);
    if (apart && kept.push(peak) === most) break;
  }
  return kept;
}

/** The separate summits of a whole coarse landscape, highest first. */
export async function summitsOf(
  landscape: Landscape,
  free: readonly number[],
  checkpoint: () => Promise<void>,
): Promise<Peak[]> {
  landscape.linearise(noChange());
  const climber = new Climber(landscape, free);
  const valuesOf = (parameter: number, reach: number, stepDeg: number): number[] => {
    const perUnit = landscape.apartDeg(noChange(), noChange().with(parameter, 1));
    return free.includes(parameter) ? steps(reach, Math.max(reach / 24, stepDeg / perUnit)) : [0];
  };
  // Without a rotation to find, the grid is over the shift.
  const [a, b, c] = free.includes(0) ? [0, 1, 2] : [3, 4, 5];
  const turnDeg = landscape.reachDeg - RIM_DEG;
  const reach = a === 0 ? [turnDeg, turnDeg, Math.min(turnDeg, REACH.rollDeg)] : [0, 1, 2].map(() => REACH.shiftM);
  const [firsts, seconds] = [valuesOf(a, reach[0], GRID_STEP_DEG), valuesOf(b, reach[1], GRID_STEP_DEG)];
  const grid: Peak[] = [];
  for (const time of valuesOf(TIME, REACH.timeMs, 2 * GRID_STEP_DEG)) {
    for (const third of valuesOf(c, reach[2], 1.4 * GRID_STEP_DEG)) {
      await checkpoint();
      const trial = noChange().with(c, third).with(TIME, time);
      landscape.linearise(trial, false);
      const slice: Peak[] = [];
      for (trial[a] of firsts) {
        for (trial[b] of seconds) {
          if (a === 0 && Math.hypot(trial[0], trial[1]) > turnDeg) continue;
          slice.push({ trial: trial.slice(), value: climber.value(trial, true) });
        }
      }
      grid.push(...slice.sort(byValue).slice(0, 20));
    }
  }
  const starts = [noChange(), ...separate(landscape, grid, 0.8, STARTS_PER_DEG * turnDeg).map(({ trial }) => trial)];
  const summits: Peak[] = [];
  for (const start of starts) {
    await checkpoint();
    landscape.linearise(start, false);
    const { trial } = climber.climb(start, 0.4, 0.2, 6, true);
    summits.push(climber.climb(trial, 0.25, 0.08, 10));
  }
  const best = separate(landscape, summits, 0.5, Math.min(5, turnDeg));
  const polished: Peak[] = [];
  for (const { trial } of best) {
    await checkpoint();
    landscape.linearise(trial);
    polished.push(...[0.3, 0.15].map((stepDeg) => climber.climb(trial, stepDeg, 0.03, 16)));
  }
  return separate(landscape, [...polished, ...summits], 0.7, 12);
}

/** A trial's evidence in standard deviations of that of wrong rotations, 1 to 4 degrees from it. */
export function scoreOf(landscape: Landscape, trial: Trial): number {
  landscape.linearise(trial, false);
  const random = seededRandom(2);
  const wrong = Array.from({ length: 200 }, () => {
    const [radius, angle] = [1 + 3 * Math.sqrt(random()), 2 * Math.PI * random()];
    const turn = [Math.cos(angle), Math.sin(angle), gaussian(random) / 2];
    return landscape.score(trial.map((value, at) => value + (at < turn.length ? radius * turn[at] : 0)));
  });
  const { mean, deviation } = meanAndDeviation(wrong);
  return deviation > 0 ? (landscape.score(trial) - mean) / deviation : 0;
}
