// Runs the SBML Discrete Stochastic Model Test Suite. docs/import.md explains the criteria.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { InputError, loadScenario, run } from '../dist/index.js';

const usage = 'Usage: npm run conformance -- DIR [--method NAME] [--samples N] [--workers N]';

/** A run with a miss is followed by one with the next seed. */
const seeds = [1, 2, 3, 4, 5];

/** A kurtosis above this share of the sample size rests on a handful of runs, which may be the fault itself. */
const measurableKurtosis = 1 / 50;

function readCase(folder, name) {
  const read = (suffix) => readFileSync(join(folder, `${name}-${suffix}`), 'utf8').trim();
  const cells = (text, separator) => text.split(/\r?\n/).map((line) => line.split(separator).map((it) => it.trim()));
  const settings = Object.fromEntries(cells(read('settings.txt'), ':'));
  const range = (text) => text.match(/-?[\d.]+/g).map(Number);
  const [header, ...table] = cells(read('results.csv'), ',');
  const column = (row, title) => Number(row[header.indexOf(title)]);
  const variables = settings.variables.split(',').map((variable) => variable.trim());
  const from = Number(settings.start);
  return {
    time: { from, to: from + Number(settings.duration), points: Number(settings.steps) + 1 },
    ranges: { Z: range(settings.meanRange), Y: range(settings.sdRange) },
    expected: table.flatMap((row) =>
      variables.map((variable) => ({
        variable,
        time: Number(row[0]),
        mean: column(row, `${variable}-mean`),
        sd: column(row, `${variable}-sd`),
      })),
    ),
  };
}

function kurtosisOf({ from, width, counts }) {
  const total = counts.reduce((sum, count) => sum + count);
  const average = (f) => counts.reduce((sum, count, bin) => sum + count * f(from + bin * width), 0) / total;
  const mean = average((x) => x);
  return average((x) => (x - mean) ** 4) / average((x) => (x - mean) ** 2) ** 2;
}

/** The suite's statistics that lie outside its ranges. Those that the kurtosis accounts for are `excused`. */
function missesOf(rows, { expected, ranges }, samples) {
  return expected.flatMap(({ variable, time, mean, sd }) => {
    const row = rows.find((it) => it.observable === variable && Math.abs(it.time - time) <= 1e-9 * time);
    const place = `${variable} at t = ${time}`;
    if (!row) return { key: place, text: `there is no row for ${place}` };
    if (sd === 0) {
      const exact = Math.abs(row.mean - mean) + row.sd <= 1e-9 * Math.abs(mean);
      return exact ? [] : { key: place, text: `${place} must be exactly ${mean}, not ${row.mean} ± ${row.sd}` };
    }
    const scores = {
      Z: (Math.sqrt(samples) * (row.mean - mean)) / sd,
      Y: Math.sqrt(samples / 2) * ((row.sd / sd) ** 2 - 1),
    };
    return Object.entries(scores).flatMap(([name, score]) => {
      const within = (factor) => ranges[name][0] * factor < score && score < ranges[name][1] * factor;
      if (within(1)) return [];
      const miss = { key: `${name} ${place} ${score > 0}`, text: `${name} = ${score.toFixed(2)} for ${place}` };
      if (name === 'Z') return miss;
      // Y has a variance of (kurtosis - 1) / 2, which is 1 only for normal counts.
      const kurtosis = Math.min(kurtosisOf(row.histogram), measurableKurtosis * samples);
      const factor = Math.sqrt((kurtosis - 1) / 2);
      if (!within(factor)) return miss;
      return { excused: true, text: `${miss.text}, kurtosis ${kurtosis.toFixed(0)}, range × ${factor.toFixed(1)}` };
    });
  });
}

const summary = (misses) => misses[0].text + (misses.length > 1 ? `, and ${misses.length - 1} more` : '');

/** A file passes once a run has no miss, unless a miss has come back before that. */
async function judge(file, suiteCase, options) {
  const scenario = await loadScenario(file);
  const outcome = { passed: false, retried: false, widened: false, notes: [] };
  if (suiteCase.expected.length === 0) return { ...outcome, notes: ['the case has no expected values'] };
  const seen = new Set();
  for (const seed of seeds) {
    const note = (text) => outcome.notes.push(`seed ${seed}: ${text}`);
    const result = await run(scenario, { ...options, seed, time: suiteCase.time, check: 'none', histogram: true });
    if (result.verdict === 'unreliable') return (note(result.reason), outcome);
    const all = missesOf(result.rows, suiteCase, options.samples);
    const [excused, misses] = [all.filter((miss) => miss.excused), all.filter((miss) => !miss.excused)];
    const returned = misses.filter(({ key }) => seen.has(key));
    if (excused.length > 0) note(`widened: ${summary(excused)}`);
    if (returned.length > 0) return (note(`a miss came back: ${summary(returned)}`), outcome);
    if (misses.length === 0) {
      if (outcome.retried) note('no miss');
      return { ...outcome, passed: true, widened: excused.length > 0 };
    }
    note(`missed: ${summary(misses)}`);
    for (const { key } of misses) seen.add(key);
    outcome.retried = true;
  }
  return outcome;
}

function refuse(message) {
  console.error(`${message}\n${usage}`);
  process.exit(2);
}

function readArguments() {
  const text = { type: 'string' };
  try {
    return parseArgs({ allowPositionals: true, options: { method: text, samples: text, workers: text } });
  } catch (error) {
    return refuse(error.message);
  }
}

const { positionals, values } = readArguments();
if (positionals.length !== 1) refuse('Give the folder that holds the cases.');
// npm runs scripts from the package's root, wherever it was called.
const root = resolve(process.env.INIT_CWD ?? '.', positionals[0]);
const names = existsSync(root)
  ? readdirSync(root).filter((it) => existsSync(join(root, it, `${it}-settings.txt`)))
  : [];
const options = {
  method: values.method,
  samples: Number(values.samples ?? 10_000),
  workers: values.workers && Number(values.workers),
};

const outcomes = [];
for (const name of names.sort()) {
  const folder = join(root, name);
  const suiteCase = readCase(folder, name);
  for (const file of readdirSync(folder).filter((it) => /-sbml-l\dv\d\.xml$/.test(it))) {
    const outcome = await judge(join(folder, file), suiteCase, options).catch((error) => {
      if (error instanceof InputError) return { passed: false, notes: [error.message] };
      throw error;
    });
    console.log([`${outcome.passed ? 'pass' : 'FAIL'}  ${file}`, ...outcome.notes].join('\n        '));
    outcomes.push(outcome);
  }
}
if (outcomes.length === 0) refuse(`There are no cases, such as 00001/00001-sbml-l3v1.xml, in ${root}.`);

const passes = outcomes.filter(({ passed }) => passed);
const count = (flag) => passes.filter((outcome) => outcome[flag]).length;
console.log(
  `\n${passes.length} of ${outcomes.length} files of ${names.length} cases pass at ${options.samples} runs. ` +
    `Of those, ${count('retried')} needed another seed and ${count('widened')} a wider range for Y.`,
);
process.exitCode = passes.length === outcomes.length ? 0 : 1;
