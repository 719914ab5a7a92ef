// Benchmarks of Langevin problems. Each gives named figures.
import { settledEscape, trueEscape } from '../reference.js';
import { dualSsa, forEach, inPackage, labelled, medians, ring, worst, writeScenario } from './measure.js';

const well = inPackage('scenarios/double-well.yaml');
const stderrOf = (result) => worst(result, (row) => row.stderr);
const biasOf = (result) => worst(result, (row) => row.bias);
const errorOf = (result, truth = trueEscape) => worst(result, (row) => Math.abs(row.mean - truth(row)));
const secondsOf = ({ wall, cpu }) => ({ 'wall s': wall, 'CPU s': cpu });
const confirmed = ({ verdict }) => ({ 'confirmed by its check (1 or 0)': Number(verdict === 'agrees') });

/** What a run of the double well took and reached. */
function sampled(result) {
  const [{ estimator, sampledShare }] = result.choices;
  return {
    ...secondsOf(result),
    'worst stderr': stderrOf(result),
    ...(estimator === 'direct' ? { 'worst bias': biasOf(result) } : { 'sampled share': sampledShare }),
    'true error': errorOf(result),
  };
}

/** The paper's figure. Efficiency is 1 / (worst stderr² × CPU seconds), with start-up and the check in our time. */
export function efficiency({ baseline, rounds }) {
  const estimators = {
    'population, every jump sampled': '--exact-jumps 0',
    'population, one jump summed': '--exact-jumps 1',
    'direct simulation': '--estimator direct',
  };
  return medians(rounds, (round) => {
    const { worstStderr, seconds } = baseline('euler', 20_000);
    const ours = forEach(estimators, (flags) => {
      const result = dualSsa('run', well, `${flags} --target-error 5e-5 --seed ${round + 1}`);
      const ratio = (worstStderr ** 2 * seconds) / (stderrOf(result) ** 2 * result.cpu);
      return { ...sampled(result), 'efficiency / baseline': ratio };
    });
    return { ...labelled('baseline', { 'CPU s': seconds, 'worst stderr': worstStderr }), ...ours };
  });
}

/** The job of `npm start`. */
export function start({ rounds }) {
  return medians(rounds, () => sampled(dualSsa('run', well, '--exact-jumps 0')));
}

/**
 * The baseline's own job: 1,000 steps from each of 13 starts. Two sizes are subtracted, which leaves out start-up. Our
 * time includes the twins that measure the bias. Our starts share their normal variates, so a lone start is timed too.
 */
export function step({ baseline, rounds }) {
  const steps = 1000;
  function perStep(starts, flags) {
    const cpu = (samples) =>
      dualSsa('run', well, `--estimator direct --step 1e-4 --check none --workers 1 --samples ${samples} ${flags}`).cpu;
    const [few, many] = [1e5, 7e5].map((paths) => Math.round(paths / starts));
    return (1e9 * (cpu(many) - cpu(few))) / ((many - few) * starts * steps);
  }
  return medians(rounds, () => ({
    'baseline, ns an Euler step': (1e9 * baseline('euler', 20_000).seconds) / (20_000 * 13 * steps),
    'direct simulation from 13 starts, ns a step': perStep(13, ''),
    'direct simulation from one start, ns a step': perStep(1, '--at x=0'),
  }));
}

export function solve({ rounds }) {
  const horizons = { 'T = 0.1': 0.1, 'T = 1': 1, 'T = 5': 5, 'T = 1000': 1000 };
  return medians(rounds, () =>
    forEach(horizons, (time) => {
      const result = dualSsa('solve', well, `--time ${time} --at x=-1.2:1.2:49`);
      return {
        ...secondsOf(result),
        'stated error': worst(result, (row) => row.truncation),
        'true error': errorOf(result, time === 1000 ? settledEscape : trueEscape),
        ...confirmed(result),
      };
    }),
  );
}

/** Where direct simulation overtakes the dual. One round, since the dual is slow at the longer horizons. */
export function horizons({ patience }) {
  return forEach({ 'T = 0.1': 0.1, 'T = 0.5': 0.5, 'T = 1': 1 }, (time) =>
    forEach({ dual: 'population', direct: 'direct' }, (estimator) => {
      const flags = `--estimator ${estimator} --time ${time} --at x=-1:1:41 --target-error 1e-3`;
      const result = dualSsa('run', well, flags, { patience });
      return result.stopped ? { 'stopped unfinished, wall s': result.wall } : sampled(result);
    }),
  );
}

/** Rings of double wells to a standard error of 3e-4. One round. Nothing checks direct simulation at this size. */
export function rings() {
  return forEach({ '20 variables': 20, '200 variables': 200 }, (size) => {
    const compared = forEach({ '1 start': 1, '1,000 starts': 1000 }, (starts) => {
      const [dual, direct] = ['', '--estimator direct --check none'].map((flags) =>
        dualSsa('run', ring(size, starts), `${flags} --target-error 3e-4`),
      );
      if (dual.choices[0].estimator === 'direct') throw new Error('The ring was not sampled through the dual.');
      return {
        ...labelled('dual', { ...secondsOf(dual), ...confirmed(dual) }),
        ...labelled('direct', { ...secondsOf(direct), step: direct.choices[0].step, 'worst bias': biasOf(direct) }),
      };
    });
    const [short, long] = [1e6, 1e7].map((samples) =>
      dualSsa('run', ring(size, 1), `--estimator plain --check none --workers 1 --samples ${samples}`),
    );
    const perEvent = (1e9 * (long.cpu - short.cpu)) / (long.events - short.events);
    return { ...compared, 'plain estimator, ns an event': perEvent };
  });
}

/** The paper's 16 reactions on per-state tables, with weights, and as an ordinary network in the SIMD kernel, without. */
export function tables({ rounds }) {
  const { species, reactions } = dualSsa('derive', well, '--time 0.02').scenario;
  const ordinary = writeScenario('unweighted.json', { species: { ...species, n2: 1 }, reactions, time: 0.02 });
  const perEvent = (file, flags) => {
    const { wall, events } = dualSsa('run', file, `${flags} --samples 2e7 --workers 1 --check none`);
    return (1e9 * wall) / events;
  };
  return medians(rounds, () => ({
    'tables, ns an event': perEvent(well, '--estimator plain --time 0.02'),
    'simd, ns an event': perEvent(ordinary, '--method simd'),
  }));
}

export function variance() {
  return secondsOf(dualSsa('variance', well));
}
