import { UnreliableError } from '../../errors.js';
import { createEnclosure, truthOf } from '../../math/expression/interval.js';
import type { Kinetics } from '../../model/kinetics/kinetics.js';
import { brief, createRawRate } from '../../model/kinetics/propensities.js';
import type { Reaction } from '../../model/network.js';
import type { Run } from './kernel.js';

/** The reactions that one run may fire, unless `maxEvents` says otherwise. */
export const defaultMaxEvents = 1e10;

/** A run's course is noted after so many reactions, and judged each time that their number has doubled. */
const firstSnapshot = 2 ** 20;

/** A count that moved by less than this between two snapshots is taken to stay where it is. */
const leastTrend = 1000;

/** How many times faster the reactions must come by the end of the budget. */
const leastSpeedUp = 50;

/** Watches one run for an explosion, and for counts too large to be exact. */
export interface ExplosionGuard {
  /** Makes ready for a new run. */
  reset(): void;
  /** Throws if the run must stop, and otherwise returns the number of reactions at which to ask again. */
  inspect(run: Run, changed: boolean): number;
}

export type ExplosionGuardFactory = (maxEvents: number, horizon: number) => ExplosionGuard;

export function createExplosionGuardFactory(kinetics: Kinetics): ExplosionGuardFactory {
  const { species, reactions } = kinetics.network;
  let largestGain = 1;
  for (const { change } of reactions) for (const { count } of change) largestGain = Math.max(largestGain, count);

  /** How many reactions can fire before a count might pass 2^53. */
  function headroom({ values, time }: Run): number {
    let largest = 0;
    for (let i = 0; i < species.length; i++) if (values[i] > values[largest]) largest = i;
    const room = Number.MAX_SAFE_INTEGER - (species.length > 0 ? values[largest] : 0);
    if (room >= 0) return Math.max(1, Math.floor(room / largestGain));
    const makers = reactions.filter(({ change }) => change.some((term) => term.species === largest && term.count > 0));
    throw new UnreliableError(
      `${makers
        .slice(0, 3)
        .map(({ label }) => `"${label}"`)
        .join(' or ')} takes ${species[largest]} past 2^53 at ` +
        `t = ${brief(time)}, where counts stop being exact. Count it in larger units, or try a shorter time.`,
    );
  }

  return (maxEvents, horizon) => {
    let snapshot: Snapshot | undefined;
    let due = 0;

    function explosion(what: string, { time }: Run): Error {
      return new UnreliableError(
        `${what} the budget of ${maxEvents.toLocaleString('en-US')} reactions in one run, at t = ${brief(time)} of ` +
          `${brief(horizon)}. The process may explode. Try a shorter time or, if it is just a long run, raise maxEvents (--max-events).`,
      );
    }

    const nextSnapshot = (): number => (snapshot ? 2 * snapshot.events : firstSnapshot);

    return {
      reset() {
        snapshot = undefined;
        due = 0;
      },
      inspect(run, changed) {
        if (run.events < due && !changed) return due;
        if (run.events > maxEvents) throw explosion('The network has passed', run);
        if (run.events >= nextSnapshot()) {
          const now = { values: run.values.slice(), time: run.time, events: run.events };
          const exploding = snapshot && findExplosion(kinetics, [snapshot, now], maxEvents, horizon);
          if (exploding) throw explosion(`"${exploding.label}" fires ever faster, and is on course to pass`, run);
          snapshot = now;
        }
        return (due = Math.min(run.events + headroom(run), nextSnapshot(), maxEvents + 1));
      },
    };
  };
}

/** A run as it stood after so many reactions. */
export interface Snapshot {
  readonly values: Float64Array;
  readonly time: number;
  readonly events: number;
}

/**
 * Looks ahead along the line through two snapshots, as far as the budget. The run is exploding if the rates there keep
 * it on that line and speed it up, so that it spends the budget long before the horizon. Whatever may end the growth
 * clears it: a species that runs out, a rate that levels off, a drift that turns, a trigger that may flip.
 *
 * Returns the busiest reaction of an explosion.
 */
export function findExplosion(
  kinetics: Kinetics,
  [before, now]: readonly [Snapshot, Snapshot],
  budget: number,
  horizon: number,
): Reaction | undefined {
  const { species, reactions } = kinetics.network;
  const slopes = species.map((_, i) => {
    const moved = now.values[i] - before.values[i];
    return Math.abs(moved) < leastTrend ? 0 : moved / (now.events - before.events);
  });
  const ahead = (fired: number): Float64Array =>
    now.values.map((value, i) => (slopes[i] ? Math.round(value + slopes[i] * (fired - now.events)) : value));
  const last = ahead(budget);
  if (!slopes.some((slope) => slope > 0) || species.some((_, i) => last[i] < 0)) return undefined;

  const rates = reactions.map((reaction) => createRawRate(reaction, kinetics));
  const totalOf = (flows: readonly number[]): number => flows.reduce((sum, flow) => sum + flow, 0);
  const present = rates.map((rate) => rate(now.values, now.time));
  let total = 0;
  let { time } = now;
  for (let fired = now.events; fired < budget && total < Infinity; fired *= 1.25) {
    const values = ahead(fired);
    const flows = rates.map((rate) => rate(values, time));
    total = totalOf(flows);
    const drift = species.map(() => 0);
    reactions.forEach(({ change }, i) => change.forEach((term) => (drift[term.species] += term.count * flows[i])));
    const turned = slopes.some((slope, i) => slope > 0 && drift[i] < (slope * total) / 2);
    time += (0.25 * fired) / total;
    if (turned || !(total > 0 && time - now.time < (horizon - now.time) / 2)) return undefined;
  }
  if (total < leastSpeedUp * totalOf(present)) return undefined;

  const lower = last.map((value, i) => Math.min(value, now.values[i]));
  const upper = last.map((value, i) => Math.max(value, now.values[i]));
  const way = { lower, upper, from: now.time, to: time };
  const triggers = kinetics.events.map(({ when }) => createEnclosure(when, kinetics.slots, () => true));
  if (triggers.some((enclose) => truthOf(enclose(way)) === undefined)) return undefined;
  return reactions[present.reduce((best, rate, i) => (rate > present[best] ? i : best), 0)];
}
