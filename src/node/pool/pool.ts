import { createRequire } from 'node:module';
import type { Piscina } from 'piscina';
import { InputError } from '../../errors.js';
import { limits } from '../../limits.js';
import type { Job } from '../../schedule/job.js';
import { unwrap, type Executor, type Outcome, type Answer, type Task } from '../../schedule/task.js';
import { packageFile } from '../package.js';
import { usableCores } from './cores.js';
import type { Message } from './thread.js';

export interface Pool extends Executor {
  /** Starts up to so many threads now. Others start when tasks wait for them. */
  boot(threads: number): void;
  /** Has one thread build the job's model, ahead of its first task. */
  warm(job: Job): void;
}

/** The build bundles `thread.ts` into one file, since loading its 200 modules takes longer than a small run. */
const threadFile = packageFile('dist/node/pool/thread.bundle.js');

/** How often a task may crash its thread. */
const attempts = 3;

/** A pool of at most `workers` threads. It starts none before it is used. */
export function createPool(workers: number = Math.min(usableCores(), limits.workers), file: URL = threadFile): Pool {
  if (!Number.isInteger(workers) || workers < 1 || workers > limits.workers) {
    throw new InputError(`--workers must be a whole number from 1 to ${limits.workers}, not ${workers}.`);
  }
  const texts = new WeakMap<Job, SharedArrayBuffer>();
  let piscina: Piscina | undefined;
  let startFailure: Error | undefined;

  function start(threads: number): Piscina {
    const started = startPiscina(file, threads, workers);
    // A thread that dies while idle loses no work. But once none can start, piscina would leave its tasks waiting.
    return started.on('error', (error: Error) => {
      if (started.threads.length > 0 || piscina !== started) return;
      [piscina, startFailure] = [undefined, error];
      void started.destroy();
    });
  }

  function send(job: Job, task?: Task, signal?: AbortSignal): Promise<unknown> {
    signal?.throwIfAborted();
    const text = texts.get(job) ?? share(job.text);
    texts.set(job, text);
    piscina ??= start(1);
    return piscina.run({ id: job.id, text, task } satisfies Message, { signal });
  }

  async function outcomeOf(job: Job, task: Task, signal: AbortSignal): Promise<unknown> {
    for (let attempt = 1; ; attempt++) {
      try {
        return await send(job, task, signal);
      } catch (cause) {
        signal.throwIfAborted();
        if (attempt < attempts) continue;
        const { message } = startFailure ?? (cause as Error);
        throw new Error(`A worker thread crashed ${attempts} times on the same task: ${message}`, { cause });
      }
    }
  }

  return {
    capacity: () => workers,
    grain: 40,
    boot: (threads) => void (piscina ??= start(Math.min(threads, workers))),
    // Whatever goes wrong here will go wrong again in a real task, which reports it.
    warm: (job) => void send(job).catch(() => undefined),
    perform: async <T extends Task>(job: Job, task: T, signal: AbortSignal) =>
      unwrap((await outcomeOf(job, task, signal)) as Outcome<Answer<T>>),
    close: async () => piscina?.destroy(),
  };
}

function startPiscina(file: URL, minThreads: number, maxThreads: number): Piscina {
  // `require` loads it only when it is needed, and in less time than `import`.
  const library = createRequire(import.meta.url)('piscina') as { Piscina: typeof Piscina };
  return new library.Piscina({
    filename: file.href,
    minThreads,
    maxThreads,
    idleTimeout: Infinity,
    recordTiming: false,
    // Piscina tries `require` first, and Node 20 aborts the process if a thread is ended while it requires an ES module.
    ...(process.features.require_module && { execArgv: ['--no-experimental-require-module'] }),
  });
}

function share(text: string): SharedArrayBuffer {
  const shared = new SharedArrayBuffer(Buffer.byteLength(text));
  Buffer.from(shared).write(text);
  return shared;
}
