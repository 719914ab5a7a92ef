import { basename } from 'node:path';
import {
  outline,
  derive,
  version,
  printScenario,
  type Result,
  type Scenario,
  type Outline,
  type BasisChoice,
} from '../index.js';
import { derivationBlocks } from '../report/derivation.js';
import type { Block, Page } from '../report/page.js';
import { resultSections } from '../report/result-page.js';
import { describeSettings, describeValues, describeVerdict } from '../report/summary.js';

/** The command as a POSIX shell would take it. The queue's address, which may hold a password, is left out. */
export function commandLine(args: readonly string[]): string {
  const kept = args.filter((arg, i) => !/^--?queue(=|$)/.test(arg) && !/^--?queue$/.test(args[i - 1] ?? ''));
  return ['dual-ssa', ...kept.map(quoted)].join(' ');
}

function quoted(arg: string): string {
  return /^[\p{L}\p{N}_.,:=/+@%-]+$/u.test(arg) ? arg : `'${arg.replaceAll("'", String.raw`'\''`)}'`;
}

/** A scenario of more characters than this would swamp the page. */
const longestScenario = 50_000;

export async function pageOf(result: Result, scenario: Scenario, args: readonly string[]): Promise<Page> {
  const problem = outline(scenario);
  const sampledNetwork = problem.kind === 'network' && result.rows[0]?.stderr !== undefined;
  const advice = 'There are no histograms. To get them, add --histogram to the run.';
  return {
    title: titleOf(scenario),
    verdict: describeVerdict(result),
    sections: [
      ...resultSections(result, problem.kind === 'network'),
      { heading: 'Histograms', blocks: sampledNetwork && !result.rows[0].histogram ? [{ text: advice }] : [] },
      { heading: 'Reactions', blocks: await reactionBlocks(problem, result, scenario) },
      { heading: 'To reproduce', blocks: await reproduction(describeSettings(result, 50), scenario, args) },
    ],
  };
}

/** The network that was sampled or solved. Each point of a sweep has its own, and this is the first. */
async function reactionBlocks(problem: Outline, { choices: [choices] }: Result, scenario: Scenario): Promise<Block[]> {
  const bases = problem.kind === 'signed' ? [] : choices?.bases;
  if (problem.kind === 'network' || !bases) return [];
  const variables = new Set(problem.variables);
  const own = bases.filter(({ variable }) => variables.has(variable));
  const dummy = bases.find(({ variable }) => !variables.has(variable));
  const chosen = <Key extends keyof BasisChoice>(key: Key): Record<string, BasisChoice[Key]> =>
    Object.fromEntries(own.map((choice) => [choice.variable, choice[key]]));
  const basis = { ...chosen('basis'), ...(dummy && { tanh: dummy.basis }) };
  const settings = own.length > 0 ? { basis, scale: chosen('scale'), centre: chosen('centre') } : {};
  const place = describeValues(problem.swept);
  const blocks = derivationBlocks(await derive(scenario, { set: problem.swept, ...settings }));
  return place ? [{ text: `For ${place}.` }, ...blocks] : blocks;
}

export function titleOf({ document: { name }, file = 'dual-ssa' }: Scenario): string {
  return typeof name === 'string' ? name : basename(file);
}

/** The command, the settings in force and the scenario behind a page. */
export async function reproduction(
  settings: readonly string[],
  scenario: Scenario,
  args: readonly string[],
): Promise<Block[]> {
  const fits = JSON.stringify(scenario.document).length <= longestScenario;
  return [
    { text: `Made by dual-ssa ${version} with this command:` },
    { code: commandLine(args) },
    ...settings.map((line) => ({ text: `Settings: ${line}.` })),
    ...(fits ? [{ text: 'The scenario, with its overrides:' }, { code: await printScenario(scenario) }] : []),
  ];
}
