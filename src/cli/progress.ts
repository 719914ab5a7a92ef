import type { RunOptions, Progress } from '../index.js';
import { duration, short } from '../report/numbers.js';
import { counted } from '../report/text.js';
import { tell } from './output.js';

/** Runs a job under a progress bar, which shows only on a terminal and is gone when the job ends. */
export async function withProgressBar<T>(
  job: (hooks: Pick<RunOptions, 'onProgress' | 'onLog'>) => Promise<T>,
): Promise<T> {
  if (!process.stderr.isTTY || process.env.TERM === 'dumb') return job({ onLog: tell });
  const { SingleBar, Presets } = await import('cli-progress');
  // With `linewrap` the bar is cut to the terminal's width, and leaves no mode for a killed process to reset.
  const options = { format: '{bar} {percentage}%  {status}', barsize: 20, clearOnComplete: true, linewrap: true };
  const bar = new SingleBar({ ...options, stream: process.stderr }, Presets.shades_classic);
  const timeLeft = createForecast();
  let [fraction, status] = [0, 'starting'];
  bar.start(1, fraction, { status });
  try {
    return await job({
      onProgress(progress) {
        fraction = progress.fraction;
        status = describe(progress, timeLeft(fraction, performance.now() / 1000));
        bar.update(fraction, { status });
      },
      onLog(message) {
        bar.stop();
        tell(message);
        bar.start(1, fraction, { status });
      },
    });
  } finally {
    bar.stop();
  }
}

/** Seconds left, from the pace since the first report. A resumed run begins with work done, which took no time. */
export function createForecast(): (fraction: number, seconds: number) => number | undefined {
  let start = { fraction: Infinity, seconds: 0 };
  return (fraction, seconds) => {
    if (fraction < start.fraction) start = { fraction, seconds };
    if (fraction === start.fraction) return undefined;
    return ((1 - fraction) * (seconds - start.seconds)) / (fraction - start.fraction);
  };
}

function describe({ samples, worstStderr }: Progress, seconds: number | undefined): string {
  const parts = [
    seconds !== undefined && `${duration(Math.ceil(seconds))} left`,
    counted(samples, 'sample'),
    worstStderr !== undefined && `error ${short(worstStderr, 2)}`,
  ];
  return parts.filter(Boolean).join(', ');
}
