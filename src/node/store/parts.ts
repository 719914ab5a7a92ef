import { InputError } from '../../errors.js';
import { enter, gapsIn, samplesIn } from '../../schedule/reduction-tree.js';
import { drawsAlike, sameData } from '../../schedule/resume.js';
import { shareOf } from '../../schedule/spans.js';
import { effortOf, noDraws, type Draws, type Work } from '../../schedule/state.js';
import { engineVersion } from '../package.js';
import { differenceOf, markRelease, releaseNotice, type Contents, type Origin } from './content.js';
import { damaged } from './envelope.js';
import { expectProblems, readSaved } from './read.js';

type Part = Contents['part'];

/** The work of all parts on one problem, by the other release that planned it, if any. */
type ByRelease = Map<string | undefined, Work>;

const plansDiffer =
  'The releases that made these parts chose different plans. Where they did, the batches of the plan with the most ' +
  'work are used, and the rest are drawn again. To use every batch, make all parts with one release.';

/** Joins all parts of one run, given in any order. Only one part is in memory at a time. */
export function joinParts(files: readonly string[]): { origin: Origin; work: Work[]; notices: string[] } {
  if (files.length === 0) throw new InputError('There is nothing to merge. Name the files of all parts.');
  const first = readSaved('part', files[0]);
  const problems = first.work.map((): ByRelease => new Map());
  const seen = new Map<number, string>();
  for (const [position, file] of files.entries()) {
    const part = position === 0 ? first : readSaved('part', file);
    markRelease(part.work, part);
    const difference = differenceOfParts(part, first, problems);
    if (difference) {
      throw new InputError(`this is not a part of the same run as ${files[0]}: it differs in ${difference}.`, { file });
    }
    const { index, count } = part.shard;
    if (seen.has(index)) {
      throw new InputError(`part ${index}/${count} is repeated: ${seen.get(index)} holds it too.`, { file });
    }
    seen.set(index, file);
    addPart(problems, part, file);
  }
  refuseMissing(seen, first.shard.count);

  const notice = releaseNotice(problems.flatMap((each) => [...each.values()]).flatMap(({ draws }) => draws));
  const joined = problems.map(joinReleases);
  const { seed, settings, scenario } = first;
  return {
    origin: { engine: engineVersion, seed, settings, scenario },
    work: joined.map(({ work }) => work),
    notices: [...(notice ? [notice] : []), ...(joined.every(({ whole }) => whole) ? [] : [plansDiffer])],
  };
}

function differenceOfParts(part: Part, first: Part, problems: readonly ByRelease[]): string | undefined {
  const difference = differenceOf(part, first);
  if (difference) return difference;
  const [is, was] = [part.shard.count, first.shard.count];
  if (is !== was) return `its number of parts (${is}, not ${was})`;
  const plansOf = (draws: readonly Draws[]): object => draws.map(({ plan }) => plan);
  // One release plans one request in one way.
  const fits = part.work.every(({ draws }, problem) => {
    const others = problems.at(problem)?.get(draws[0]?.plannedBy);
    return !others || sameData(plansOf(draws), plansOf(others.draws));
  });
  return fits ? undefined : 'the sampling settings that were chosen for it';
}

function addPart(problems: readonly ByRelease[], part: Part, file: string): void {
  expectProblems(file, part.work, problems.length);
  for (const [problem, { draws, check }] of part.work.entries()) {
    const release = draws[0]?.plannedBy;
    const work = problems[problem].get(release) ?? {
      draws: draws.map(({ plan, plannedBy }) => ({ ...noDraws(plan), plannedBy })),
    };
    problems[problem].set(release, work);
    // Another release's cross-check is done again, as this one may know a better.
    if (release === undefined) work.check ??= check;
    if (check?.fault) continue;
    for (const [planIndex, added] of draws.entries()) {
      const share = shareOf(work.draws[planIndex], problem, part.shard);
      const batches = added.tree.reduce((sum, entry) => sum + entry.batches, 0);
      if (gapsIn(added.tree, ...share).length > 0 || batches !== share[1] - share[0]) {
        throw damaged(file, 'it does not hold the batches of its part');
      }
      addBatches(work.draws[planIndex], added);
    }
  }
}

function addBatches(draws: Draws, { tree }: Draws): void {
  for (const entry of tree) draws.tree = enter(draws.tree, entry, draws.plan.batchSize);
}

/** The plans with the most work behind them, with all batches that fit them. It is `whole` if all do. */
function joinReleases(releases: ByRelease): { work: Work; whole: boolean } {
  const effort = ({ draws }: Work): number => (draws[0] ? effortOf(draws[0].plan, samplesIn(draws[0].tree)) : 0);
  // The names break a tie, so that the order of the files does not.
  const [work, ...others] = [...releases]
    .sort(([nameA = '', a], [nameB = '', b]) => effort(b) - effort(a) || (nameA < nameB ? -1 : 1))
    .map(([, work]) => work);
  let whole = true;
  for (const [planIndex, added] of others.flatMap(({ draws }) => [...draws.entries()])) {
    const draws = work.draws.at(planIndex);
    if (draws?.goal === added.goal && drawsAlike(draws.plan, added.plan)) addBatches(draws, added);
    else whole = false;
  }
  return { work, whole };
}

function refuseMissing(seen: ReadonlyMap<number, string>, count: number): void {
  const missing = Array.from({ length: count }, (_, i) => i + 1).filter((index) => !seen.has(index));
  if (missing.length === 0) return;
  const shown = missing.slice(0, 20).map((index) => `${index}/${count}`);
  const list = shown.join(', ') + (missing.length > shown.length ? ` and ${missing.length - shown.length} more` : '');
  const subject = missing.length === 1 ? `Part ${list} is` : `Parts ${list} are`;
  throw new InputError(`${subject} missing. Run with --shard ${shown[0]} --save FILE, and merge all ${count} files.`);
}
