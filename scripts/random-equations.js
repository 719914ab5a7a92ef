// Draws random Langevin equations, gives each to `run` and `solve` with default settings, and holds the methods against
// each other. Ctrl-C gives the figures so far.
// Usage: npm run random-equations -- [COUNT] [--seed N] [--from I] [--workers N] [--show I]
import { parseArgs } from 'node:util';
import { printScenario, run, solve } from '../dist/index.js';
import { drawEquation } from './random-equations/families.js';
import { isAnswered, judge, methodOf } from './random-equations/judge.js';

const commands = { run, solve };
const leastAnswered = 0.95;
/** A command that takes longer has not answered. */
const patienceSeconds = 180;

function readArguments() {
  const options = Object.fromEntries(['seed', 'from', 'workers', 'show'].map((name) => [name, { type: 'string' }]));
  try {
    const { values, positionals } = parseArgs({ allowPositionals: true, options });
    const given = Object.entries({ count: positionals.join(' ') || '300', seed: '1', from: '0', ...values });
    for (const [name, text] of given) {
      const least = ['count', 'workers'].includes(name) ? 1 : 0;
      if (!/^\d+$/.test(text) || text < least) throw new Error(`${name} must be a whole number from ${least} on.`);
    }
    return Object.fromEntries(given.map(([name, text]) => [name, Number(text)]));
  } catch (error) {
    console.error(error.message);
    return process.exit(2);
  }
}

async function attempt(command, document, workers, interrupt) {
  const signal = AbortSignal.any([interrupt, AbortSignal.timeout(1000 * patienceSeconds)]);
  const before = process.cpuUsage();
  const result = await commands[command]({ document }, { workers, signal }).catch((error) => ({
    verdict: 'error',
    reason: error.message,
  }));
  const { user, system } = process.cpuUsage(before);
  return { ...result, ...(result.partial && { verdict: 'stopped' }), seconds: (user + system) / 1e6 };
}

function outcomeOf(command, results, { family, answerTo }) {
  const result = results[command];
  const { verdict, reason, seconds } = result;
  const outcome = { family, command, verdict, reason, seconds };
  return isAnswered(result) ? { ...outcome, method: methodOf(result), ...judge(command, results, answerTo) } : outcome;
}

function printEquation(index, outcomes) {
  const briefly = ({ command, method = '-', verdict, seconds, isUseful }) =>
    `${command}: ${method}, ${verdict}, ${seconds.toFixed(1)} s${isUseful === false ? ', not useful' : ''}`.padEnd(46);
  console.log(String(index).padStart(4), outcomes[0].family.padEnd(23), outcomes.map(briefly).join('').trimEnd());
  for (const { command, reason, outside = [] } of outcomes) {
    if (reason) console.log(`       ${command}: ${reason}`);
    for (const { row, against } of outside) {
      console.log(`       OUTSIDE ${command}: ${JSON.stringify(row)} against ${JSON.stringify(against)}`);
    }
  }
}

const shareAnswered = (outcomes) => outcomes.filter(({ method }) => method).length / outcomes.length;

function figuresOf(outcomes) {
  const sum = (of) => outcomes.reduce((total, outcome) => total + (of(outcome) ?? 0), 0);
  const counts = (key, values) => values.map((value) => sum((outcome) => outcome[key] === value)).join('/');
  const z = outcomes.flatMap(({ z = [] }) => z);
  const seconds = outcomes.map(({ seconds }) => seconds).sort((a, b) => a - b);
  return {
    equations: outcomes.length,
    answered: `${(100 * shareAnswered(outcomes)).toFixed(1)}%`,
    'agrees/unchecked/unreliable': counts('verdict', ['agrees', 'unchecked', 'unreliable']),
    'dual/direct/lattice': counts('method', ['dual', 'direct', 'lattice']),
    rows: sum(({ rows }) => rows),
    unjudged: sum(({ unjudged }) => unjudged),
    outside: sum(({ outside }) => outside?.length),
    'rms z': z.length > 0 ? (Math.hypot(...z) / Math.sqrt(z.length)).toFixed(2) : '-',
    'not useful': sum(({ isUseful }) => isUseful === false),
    'median CPU s': seconds[seconds.length >> 1].toFixed(1),
    worst: seconds.at(-1).toFixed(1),
  };
}

function printTable(command, outcomes) {
  const families = [...new Set(outcomes.map(({ family }) => family))];
  const lines = [
    [command, ...Object.keys(figuresOf(outcomes))],
    ...families.map((name) => [name, ...Object.values(figuresOf(outcomes.filter(({ family }) => family === name)))]),
    ['all', ...Object.values(figuresOf(outcomes))],
  ];
  console.log();
  for (const [name, ...cells] of lines) {
    console.log(name.padEnd(23), cells.map((cell, i) => String(cell).padStart(lines[0][i + 1].length)).join('  '));
  }
}

async function census({ count, seed, from, workers }) {
  const interrupt = new AbortController();
  process.once('SIGINT', () => interrupt.abort());
  const all = [];
  for (let index = from; index < from + count; index++) {
    const equation = drawEquation(seed, index);
    const results = {};
    for (const name of Object.keys(commands)) {
      results[name] = await attempt(name, equation.document, workers, interrupt.signal);
    }
    if (interrupt.signal.aborted) break;
    const outcomes = Object.keys(commands).map((name) => outcomeOf(name, results, equation));
    printEquation(index, outcomes);
    all.push(...outcomes);
  }
  let passed = !all.some(({ outside }) => outside?.length > 0);
  for (const name of Object.keys(commands)) {
    const outcomes = all.filter(({ command }) => command === name);
    if (outcomes.length > 0) printTable(name, outcomes);
    passed &&= shareAnswered(outcomes) >= leastAnswered;
  }
  process.exitCode = interrupt.signal.aborted ? 130 : passed ? 0 : 1;
}

const request = readArguments();
if (request.show === undefined) await census(request);
else process.stdout.write(await printScenario({ document: drawEquation(request.seed, request.show).document }));
