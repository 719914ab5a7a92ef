import type { Kinetics } from '../../../model/kinetics/kinetics.js';
import { blameRates } from '../../../model/kinetics/propensities.js';
import { recordBefore, type Job, type Kernel, type Run } from '../kernel.js';
import { networkSampler, type NetworkSampler } from '../method.js';
import { createRandomBlocks } from '../simd/random.js';
import { createBins } from './bins.js';
import { createBounds } from './bounds.js';
import { bundlesOf } from './bundles.js';
import { createSingles } from './singles.js';

/** Nanoseconds, fitted to measurements on rings of 32 to 400 reactions and on Hill functions. */
const cost = { event: 90, formula: 60 };

export const rejection: NetworkSampler<'rejection'> = networkSampler({
  name: 'rejection',
  summary: 'Rejection with bounds on the propensities; its cost hardly grows with the network',
  source: 'Thanh, Zunino and Priami (2017)',
  exact: true,
  kernel: createRejectionKernel,
  eventCost: ({ homogeneous, constants }) =>
    cost.event + (cost.formula * homogeneous.filter((_, i) => !constants[i]).length) / (homogeneous.length || 1),
});

/**
 * Rejection-based SSA with composition-rejection (Thanh, Zunino and Priami, IEEE/ACM TCBB 14, 657, 2017). Candidates
 * come at the rate of upper bounds that seldom need work, and each fires with the ratio of its rate to its bound. The
 * cost of an event hardly depends on the size of the network: use this from a hundred reactions or so.
 */
function createRejectionKernel(kinetics: Kinetics): Kernel {
  const owners = kinetics.network.species.length;
  const bundles = bundlesOf(kinetics);
  const singles = createSingles(kinetics, bundles);
  const bins = createBins(owners + singles.bounds.length);
  const bounds = createBounds(kinetics, bundles, singles, bins);
  const random = createRandomBlocks();
  // V8 builds what a closure holds in constants into the machine code, but looks up a field at each use.
  const { members, partners, inputs, changes, amounts } = bundles;
  const [firstPlace, firstChange, changed] = [members.starts, changes.starts, changes.items];
  const { cumulative, factors, counted, rejected } = bounds;
  const { state, pick } = bins;
  const { uniforms, waits } = random;
  const watched = Uint8Array.from(members.items, (reaction) => kinetics.watched[reaction]);

  let job: Job;
  let held: Run | undefined;
  let cursor = 0;
  /** The reaction just before a pause. An event may undo its state at once, so the bounds wait for the run's return. */
  let lastFired = -1;

  /** Follows the draw that picked a species' bundle down to one reaction. Returns its place, or -1 to reject. */
  const tryBundle = (owner: number, run: Run): number => {
    const { values } = run;
    const draw = state.remainder / values[owner];
    const first = firstPlace[owner];
    let size = firstPlace[owner + 1] - first;
    if (draw >= cumulative[first + size - 1]) return -1;
    let place = first;
    while (size > 1) {
      const half = size >> 1;
      place += half & -+(cumulative[place + half - 1] <= draw);
      size -= half;
    }
    const partner = partners[place];
    if (partner < 0) return place;
    const others = partner === owner ? values[partner] - 1 : values[partner];
    if (draw - (place > first ? cumulative[place - 1] : 0) < factors[place] * others) return place;
    rejected(partner, run);
    return -1;
  };

  function trySingle(single: number, run: Run): number {
    if (state.remainder >= singles.bounds[single]) return -1;
    if (state.remainder < singles.rate(single, run)) return firstPlace[owners + single];
    for (let i = inputs.starts[single]; i < inputs.starts[single + 1]; i++) rejected(inputs.items[i], run);
    return -1;
  }

  const followReaction = (place: number, run: Run): void => {
    for (let i = firstChange[place], end = firstChange[place + 1]; i < end; i++) counted(changed[i], run);
  };

  function advance(): Run {
    const run = held as Run;
    const { values, pauseAt } = run;
    let stop = Math.min(pauseAt, job.times[run.output]);
    for (;;) {
      if (!(state.total < Infinity)) throw blameRates(run, kinetics);
      if (++cursor >= waits.length) {
        random.refill();
        cursor = 0;
      }
      run.time += waits[cursor] / state.total;
      if (run.time >= stop) {
        run.time = Math.min(run.time, pauseAt);
        recordBefore(run.time, run, job);
        if (run.time === pauseAt) return run;
        stop = Math.min(pauseAt, job.times[run.output]);
      }
      const bundle = pick(uniforms[cursor]);
      const place = bundle < 0 ? -1 : bundle < owners ? tryBundle(bundle, run) : trySingle(bundle - owners, run);
      if (place < 0) continue;

      for (let i = firstChange[place], end = firstChange[place + 1]; i < end; i++) values[changed[i]] += amounts[i];
      if (++run.events >= run.pauseAfter || watched[place]) {
        lastFired = place;
        return run;
      }
      followReaction(place, run);
    }
  }

  function resume(run: Run, touched: boolean): void {
    if (!held) bounds.reset(run, job.start);
    else if (touched) bounds.follow(run);
    else if (lastFired >= 0) followReaction(lastFired, run);
    held = run;
    lastFired = -1;
  }

  function begin(next: Job): void {
    job = next;
    held = undefined;
    random.seed(job.stream);
    cursor = waits.length;
  }

  return { lanes: 1, begin, resume, advance };
}
