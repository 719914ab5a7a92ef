// This build beside another release, on jobs that both can do. A ratio above 1 means that this one is slower.
import { dualSsa, forEach, inPackage, medians, ring } from './measure.js';

export function regression({ against, rounds }) {
  if (!against) return { 'skipped, as --against names no other release': NaN };
  const [oscillator, epidemic, well] = ['vilar', 'sir', 'double-well'].map((name) =>
    inPackage(`scenarios/${name}.yaml`),
  );
  const jobs = {
    'Vilar, one worker': ['run', oscillator, '--samples 512 --workers 1'],
    'Vilar, two workers': ['run', oscillator, '--samples 512 --workers 2'],
    SIR: ['run', epidemic, '--samples 2e5'],
    'start-up': ['run', oscillator, '--samples 1 --time 1'],
    "the paper's figure": ['run', well, '--target-error 5e-5'],
    solve: ['solve', well, ''],
    'ring of 20': ['run', ring(20, 1), '--target-error 3e-4'],
    'ring of 200': ['run', ring(200, 1), '--target-error 3e-4'],
  };
  return medians(rounds, (round) =>
    forEach(jobs, (job) => {
      // They take turns to go first.
      const early = round % 2 === 1 && dualSsa(...job, { folder: against });
      const ours = dualSsa(...job);
      const theirs = early || dualSsa(...job, { folder: against });
      return { 'wall s': ours.wall, 'wall ratio': ours.wall / theirs.wall, 'CPU ratio': ours.cpu / theirs.cpu };
    }),
  );
}
