import { InputError } from '../errors.js';
import { usesTime } from '../math/expression/expression.js';
import { propensityOf } from '../model/network.js';
import type { Model, Problem } from '../model/problem.js';
import type { Choices } from '../model/result.js';
import { flagName, settingKeys, type Settings } from '../model/settings.js';
import { suggest } from '../suggest.js';
import { projection } from './fsp/method.js';
import { lattice } from './lattice/method.js';
import { features, type Feature, type Method, type Sampler } from './method.js';
import { direct } from './sde/method.js';
import { plain, population, series } from './signed/method.js';
import type { Plan } from './solver.js';
import { reference } from './ssa/direct-method.js';
import type { NetworkSampler } from './ssa/method.js';
import { rejection } from './ssa/rssa/method.js';
import { simd } from './ssa/simd/method.js';

/** The table of methods. Where costs are equal, `auto` takes the earlier. */
// prettier-ignore
const table = [
  simd,
  rejection,
  reference,
  projection,
  population,
  plain,
  series,
  direct,
  lattice,
] as const;

declare module '../model/settings.js' {
  // eslint-disable-next-line @typescript-eslint/no-empty-object-type
  interface NetworkMethods extends Record<Extract<(typeof table)[number], { kernel: unknown }>['name'], true> {}
}

export const methods: readonly Method[] = table;
export const networkSamplers = methods.filter((method): method is NetworkSampler => 'kernel' in method);

/** What the setting `method` takes. */
export const methodChoices: readonly string[] = [
  ...new Set([
    'auto',
    ...networkSamplers.map(({ name }) => name),
    ...networkSamplers.flatMap(({ alias }) => alias ?? []),
  ]),
];

export function samplerOf({ method }: Pick<Plan, 'method'>): Sampler {
  return methods.find(({ name }) => name === method) as Sampler;
}

/** What a result would say of a plan. */
export const describePlan = (plan: Plan, count = plan.count): Omit<Choices, 'at'> =>
  samplerOf(plan).describe(plan, count);

const kindNames: Readonly<Record<Problem['kind'], string>> = {
  network: 'an ordinary reaction network',
  signed: 'a signed network',
  langevin: 'a Langevin equation',
};

/** The sampler that the settings ask for by name, or else `auto`. */
export function askedSampler(kind: Problem['kind'], { method = 'auto', estimator = 'auto' }: Settings): string {
  if (kind === 'network') return method;
  // Users of either field may say `--method direct`, and each means their own.
  return kind === 'langevin' && estimator === 'auto' && method === 'direct' ? method : estimator;
}

export function asksForLattice({ basis }: Settings): boolean {
  return (typeof basis === 'object' ? Object.values(basis) : [basis]).includes('lattice');
}

function featuresOf(problem: Problem, { quantiles, histogram }: Settings): Feature[] {
  const network = problem.kind === 'network' ? problem.network : undefined;
  const present: Record<Feature, unknown> = {
    events: network?.events.length,
    timeInRates: network?.reactions.some((reaction) => usesTime(propensityOf(reaction, network.species))),
    walls: problem.kind === 'langevin' && problem.variables.some(({ reflect }) => reflect),
    distributions: quantiles ?? histogram,
  };
  return (Object.keys(present) as Feature[]).filter((feature) => present[feature]);
}

/** The first thing in a request that a method cannot follow. */
export function unsupportedBy(method: Method, problem: Problem, settings: Settings): string | undefined {
  const lacking = featuresOf(problem, settings).find((feature) => !method.supports.includes(feature));
  return lacking && features[lacking];
}

/** The samplers that the settings leave open for a problem. If there is none, it refuses and names those that would do. */
export function openSamplers(problem: Problem, settings: Settings): Sampler[] {
  const asked = askedSampler(problem.kind, settings);
  const ofKind = methods.filter((each): each is Sampler => 'sample' in each && each.problems.includes(problem.kind));
  const needed = featuresOf(problem, settings);
  const able = ofKind.filter(({ supports }) => needed.every((feature) => supports.includes(feature)));
  const isAsked = ({ name, alias }: Method): boolean => asked === name || asked === alias;
  const open = able.filter((each) => asked === 'auto' || isAsked(each));
  if (open.length > 0) return open;

  const unable = ofKind.find((each) => asked === 'auto' || isAsked(each));
  const cause = unable
    ? `the ${unable.name} ${unable.chosenBy} has no ${unsupportedBy(unable, problem, settings)}`
    : `the ${asked} estimator does not apply to ${kindNames[problem.kind]}`;
  const advice = able.length > 0 ? `Use ${able.map(({ name }) => name).join(' or ')}, or leave it out.` : '';
  throw new InputError(`${cause}. ${advice}`.trim(), { key: ['settings', ofKind[0].chosenBy ?? 'method'] });
}

/** Refuses the name of a method that there is not. The scenario's reader cannot know. */
export function checkMethodName({ method = 'auto' }: Settings): void {
  if (methodChoices.includes(method)) return;
  const problem = `expected one of ${methodChoices.join(', ')}, not "${method}".${suggest(method, methodChoices)}`;
  throw new InputError(problem, { key: ['settings', 'method'] });
}

/** The methods that list a setting. None does if it applies to all. */
export const methodsReading = (key: keyof Settings): Method[] =>
  methods.filter(({ settings }) => settings.includes(key));

/** A sentence for each given setting that no method open to this model reads. */
export function idleSettings({ problems: [{ kind }], settings }: Model, solving = false): string[] {
  const onLattice = kind === 'langevin' && asksForLattice(settings);
  const asked = askedSampler(kind, settings);
  const isOpen = (method: Method): boolean => {
    if (!method.problems.includes(kind)) return false;
    if (onLattice && (solving || asked === 'auto')) return method === lattice || (method === direct && !solving);
    return !('sample' in method) || ['auto', method.name, method.alias].includes(asked);
  };
  return settingKeys.flatMap((key) => {
    const [value, readers] = [settings[key], methodsReading(key)];
    if (value === undefined || value === 'auto' || value === asked) return [];
    if (key === 'basis' && kind === 'signed')
      return [`--basis has no effect on ${kindNames[kind]}, which names its own.`];
    if (readers.length === 0 || readers.some(isOpen)) return [];
    const here = readers.some(({ problems }) => problems.includes(kind))
      ? onLattice
        ? 'with the lattice'
        : `with ${asked} sampling`
      : `on ${kindNames[kind]}`;
    return [`--${flagName(key)} has no effect ${here}. It applies to: ${readers.map(({ name }) => name).join(', ')}.`];
  });
}
