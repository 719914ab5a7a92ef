// The benchmarks of docs/benchmarks.md. Run them while nothing else does.
// Usage: npm run bench -- [NAME...] [--rounds N] [--networks FOLDER] [--peer COMMAND --peer-runs N]
//                        [--against FOLDER] [--patience SECONDS]
// --against names another release, built, for `regression`. --patience is how long a run of `horizons` may take.
import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import * as duals from './bench/duals.js';
import { buildBaseline, inPackage } from './bench/measure.js';
import * as networks from './bench/networks.js';
import { regression } from './bench/regression.js';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    rounds: { type: 'string', default: '3' },
    baseline: { type: 'string', default: inPackage('scripts/bench/baseline.cpp') },
    networks: { type: 'string', default: '../shared/networks' },
    against: { type: 'string' },
    patience: { type: 'string', default: '45' },
    peer: { type: 'string' },
    'peer-runs': { type: 'string', default: '512' },
  },
});

const benchmarks = { efficiency: duals.efficiency, vilar: networks.vilar, ...duals, ...networks, regression };
const unknown = positionals.find((name) => !Object.hasOwn(benchmarks, name));
if (unknown) {
  console.error(`There is no benchmark "${unknown}". Choose from ${Object.keys(benchmarks).join(', ')}.`);
  process.exit(2);
}

const context = {
  ...values,
  baseline: buildBaseline(values.baseline),
  rounds: Number(values.rounds),
  patience: Number(values.patience),
  peerRuns: Number(values['peer-runs']),
};
console.log(`${cpus().length} × ${cpus()[0].model}, Node ${process.version}, medians of ${context.rounds} rounds`);
for (const name of positionals.length > 0 ? positionals : Object.keys(benchmarks)) {
  console.log(`\n${name}`);
  const began = performance.now();
  try {
    for (const [figure, value] of Object.entries(benchmarks[name](context))) {
      const text = value > 0 && value < 1e-3 ? value.toExponential(1) : String(Number(value.toPrecision(3)));
      console.log(`${text.padStart(10)}  ${figure}`);
    }
  } catch (error) {
    console.error(error.message);
    process.exitCode = 1;
  }
  console.log(`(${Math.round((performance.now() - began) / 1000)} s)`);
}
