import { InputError } from '../../errors.js';
import { log10, pow } from '../../math/elementary.js';
import type { LangevinProblem } from '../../model/problem.js';
import type { BasisChoice } from '../../model/result.js';
import type { PerVariable, Settings, BasisName } from '../../model/settings.js';
import { defaultChoice } from './dual.js';
import type { PolynomialSystem } from './system.js';

/** Where a variable goes: the middle of its range, and how far it strays from there. */
export interface Range {
  readonly middle: number;
  readonly halfWidth: number;
}

/**
 * Hermite scales to try, as parts of a variable's half-width. A small one makes the series cancel heavily at the ends
 * of the range, and a large one makes the equations stiff.
 */
const hermiteScales = [0.16, 0.25, 0.4];
const usualScale = 0.25;

/**
 * Powers of a variable that stays so many half-widths away from 0 cancel too heavily, and are taken about its middle.
 */
const farFromZero = 20;

/** Where the variables go. `starts` is cheap to ask, and `reach`, which is wider, is not. */
export type Ranges = Readonly<Record<'starts' | 'reach', (variable: string) => Range>>;

export function rangeOfStarts({ at }: LangevinProblem, variable: string): [low: number, high: number] {
  const place = at.names.indexOf(variable);
  let [low, high] = [Infinity, -Infinity];
  for (const point of at.values) [low, high] = [Math.min(low, point[place]), Math.max(high, point[place])];
  return [low, high];
}

const isFar = ({ middle, halfWidth }: Range): boolean => Math.abs(middle) > farFromZero * halfWidth;

function roundCentre(middle: number, width: number): number {
  const grain = pow(10, Math.floor(log10(width / 5)));
  return Number((Math.round(middle / grain) * grain).toPrecision(12));
}

function valueFor<T>(setting: PerVariable<T> | undefined, name: string, shared = true): T | undefined {
  if (typeof setting !== 'object' || setting === null) return shared ? setting : undefined;
  return Object.hasOwn(setting, name) ? (setting as Record<string, T>)[name] : undefined;
}

/** A lattice is no basis of the dual, and leaves the choice open. */
function basisFor(settings: Settings, name: string, shared = true): BasisName | undefined {
  const basis = valueFor(settings.basis, name, shared);
  return basis === 'lattice' ? undefined : basis;
}

/**
 * The sets of bases that the settings leave open. The first keeps to powers wherever it may; the others put every
 * open variable in Hermite's polynomials, at rising scales.
 */
export function candidateBases(
  { coordinates }: PolynomialSystem,
  settings: Settings,
  ranges: Ranges,
): { preferred: BasisChoice[]; alternatives?: () => BasisChoice[][] } {
  const dummyBasis = basisFor(settings, 'tanh', false);
  if (dummyBasis === 'hermite') {
    const problem = 'the dummy variable of tanh lies between -1 and 1. Use legendre or power for it.';
    throw new InputError(problem, { key: ['settings', 'basis'] });
  }

  function centreOfPowers(variable: string): number {
    if (settings.cutoff || !isFar(ranges.starts(variable))) return 0;
    const reach = ranges.reach(variable);
    return isFar(reach) && reach.halfWidth > 0 ? roundCentre(reach.middle, reach.halfWidth) : 0;
  }

  const choose = (share: number, usualBasis: 'power' | 'hermite'): BasisChoice[] =>
    coordinates.flatMap((coordinate) => {
      const usual = defaultChoice(coordinate);
      if (coordinate.kind === 'tanh') return [{ ...usual, basis: dummyBasis ?? usual.basis }];
      if (coordinate.kind !== 'variable') return [];
      const { variable } = usual;
      const [scale, centre] = [valueFor(settings.scale, variable), valueFor(settings.centre, variable)];
      const basis = basisFor(settings, variable) ?? (scale === undefined ? usualBasis : 'power');
      if (basis !== 'hermite')
        return [{ variable, basis, scale: scale ?? 1, centre: centre ?? centreOfPowers(variable) }];

      const { middle, halfWidth } = ranges.reach(variable);
      const width = halfWidth + Math.abs(middle - (centre ?? middle)) || 1;
      const rounded = roundCentre(middle, width);
      return [{ variable, basis, scale: scale ?? Number((share * width).toPrecision(2)), centre: centre ?? rounded }];
    });

  const isOpen = ({ variable }: BasisChoice): boolean =>
    valueFor(settings.scale, variable) === undefined && (valueFor(settings.basis, variable) ?? 'hermite') === 'hermite';
  const open = coordinates.some((each) => each.kind === 'variable' && isOpen(defaultChoice(each)));
  return {
    preferred: choose(usualScale, 'power'),
    alternatives: open ? () => hermiteScales.map((share) => choose(share, 'hermite')) : undefined,
  };
}
