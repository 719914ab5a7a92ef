import { Uniforms } from '../../math/random/uniforms.js';
import type { Kinetics } from '../../model/kinetics/kinetics.js';
import { blameRates, createRate, fire } from '../../model/kinetics/propensities.js';
import { recordBefore, type Job, type Kernel, type Run } from './kernel.js';
import { networkSampler, type NetworkSampler } from './method.js';

/** Nanoseconds, fitted to measurements on rings of 32 to 400 reactions. */
const cost = { event: 40, reaction: 25 };

/**
 * The direct method (Gillespie, J. Phys. Chem. 81, 2340, 1977), written to be read: every step works out every rate
 * afresh. It is the oracle for the other methods. Use it to check a result, never for speed.
 */
function createReferenceKernel(kinetics: Kinetics): Kernel {
  const { homogeneous, watched } = kinetics;
  const rates = homogeneous.map((reaction) => createRate(reaction, kinetics));
  const cumulative = new Float64Array(homogeneous.length);
  let job: Job;
  let uniforms: Uniforms;
  let run: Run;

  function advance(): Run {
    for (;;) {
      let total = 0;
      for (let i = 0; i < rates.length; i++) cumulative[i] = total += rates[i](run.values, run.time);
      if (total === Infinity) throw blameRates(run, kinetics);

      const wait = total > 0 ? uniforms.exponential() / total : Infinity;
      run.time = Math.min(run.time + wait, run.pauseAt);
      recordBefore(run.time, run, job);
      if (run.time === run.pauseAt) return run;

      const draw = uniforms.next() * total;
      let chosen = 0;
      while (cumulative[chosen] <= draw) chosen++;
      fire(homogeneous[chosen], run.values);
      if (++run.events >= run.pauseAfter || watched[chosen]) return run;
    }
  }

  return {
    lanes: 1,
    begin(next) {
      job = next;
      uniforms = new Uniforms(job.stream);
    },
    resume(next) {
      run = next;
    },
    advance,
  };
}

export const reference: NetworkSampler<'reference'> = networkSampler({
  name: 'reference',
  alias: 'direct',
  summary: 'The direct method, written to be read',
  source: 'Gillespie (1977)',
  exact: true,
  onRequest: true,
  kernel: createReferenceKernel,
  eventCost: ({ homogeneous }) => cost.event + cost.reaction * homogeneous.length,
});
