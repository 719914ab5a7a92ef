import type { StreamKey } from '../../math/random/stream.js';
import type { Moments } from '../../math/statistics/moments.js';
import { mergeTallies, type Tally } from '../../math/statistics/tally.js';
import type { Configuration, Trial } from './configuration.js';
import { costs } from './design.js';
import type { Draw, Drawn } from './draw.js';
import type { Performer } from './steps.js';
import { mergeWeights, type Weights } from './weights.js';

/** All that one trial drew. */
export interface Measurement {
  /** The first estimate, and the blocks that it was drawn in. They show how sure its standard deviation is. */
  readonly first: Tally;
  readonly blocks: readonly Moments[];
  readonly weights?: readonly Weights[];
  /** Every estimate, the first included. */
  readonly estimates: readonly Moments[];
  readonly events: number;
  readonly seconds: number;
}

const mostBlocks = 32;

/** The work of one step on a thread. */
const stepWork = 1e8;

export async function measure(
  perform: Performer,
  configuration: Configuration,
  trial: Trial,
  key: StreamKey,
): Promise<Measurement> {
  const { horizon, plan, cost } = configuration;
  const { size, repeats } = trial;

  // The steps are fixed by the configuration alone, so their sums round alike for any number of threads.
  function drawAll(draws: readonly Draw[], weighs: boolean): Promise<Drawn[]> {
    const each = Math.max(1, Math.floor(stepWork / ((draws[0]?.size ?? 1) * cost + costs.draw)));
    const steps = Array.from({ length: Math.ceil(draws.length / each) }, (_, i) =>
      draws.slice(i * each, (i + 1) * each),
    );
    return Promise.all(steps.map((part) => perform({ kind: 'draw', horizon, plan, draws: part, weighs })));
  }

  const count = Math.min(mostBlocks, size);
  const blocks = Array.from({ length: count }, (_, block): Draw => {
    return { size: Math.floor((size + block) / count), stream: [...key, size, 0, block] };
  });
  const others = Array.from({ length: repeats - 1 }, (_, i): Draw => ({ size, stream: [...key, size, i + 1] }));
  const [ofFirst, ofOthers] = await Promise.all([drawAll(blocks, true), drawAll(others, false)]);

  const parts = ofFirst.flatMap(({ tallies }) => tallies);
  const first = parts.reduce(mergeTallies);
  const estimates = [first, ...ofOthers.flatMap(({ tallies }) => tallies)];
  return {
    first,
    blocks: parts.map(({ moments }) => moments),
    weights: ofFirst
      .map(({ weights }) => weights)
      .reduce((a, b) => a && b && a.map((weights, observable) => mergeWeights(weights, b[observable]))),
    estimates: estimates.map(({ moments }) => moments),
    events: estimates.reduce((total, { events }) => total + events, 0),
    seconds: [...ofFirst, ...ofOthers].reduce((total, { seconds }) => total + seconds, 0),
  };
}
