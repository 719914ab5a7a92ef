/** Steps that are made one at a time, each only when there is a slot for it. */
export interface Steps {
  more(): boolean;
  /** Starts the next step. */
  start(signal: AbortSignal): Promise<void>;
}

/**
 * Runs steps side by side, but fails as a plain loop would: with the error of the first step in order that fails, not
 * of the first in time. A failure cancels the steps after it and waits for those before it.
 */
export async function inOrder(steps: Steps, slots: Slots, signal: AbortSignal): Promise<void> {
  const running = new Map<number, { readonly controller: AbortController; readonly done: Promise<void> }>();
  const stop = new AbortController();
  let failure: { readonly rank: number; readonly error: unknown } | undefined;

  function fail(rank: number, error: unknown): void {
    if (failure && failure.rank < rank) return;
    failure = { rank, error };
    stop.abort();
    for (const [other, { controller }] of running) if (other > rank) controller.abort();
  }

  const cancel = (): void => fail(-1, signal.reason);
  signal.throwIfAborted();
  signal.addEventListener('abort', cancel);
  for (let rank = 0; steps.more() && (await slots.take(stop.signal)); rank++) {
    const controller = new AbortController();
    const done = steps
      .start(controller.signal)
      .catch((error: unknown) => fail(rank, error))
      .finally(() => {
        running.delete(rank);
        slots.give();
      });
    running.set(rank, { controller, done });
    // The signal may have aborted while the step began, as from a callback.
    if (failure) controller.abort();
  }
  await Promise.all([...running.values()].map(({ done }) => done));
  signal.removeEventListener('abort', cancel);
  if (failure) throw failure.error;
}

/** One step for each index below `count`. */
export function counted(count: number, step: (index: number, signal: AbortSignal) => Promise<void>): Steps {
  let next = 0;
  return { more: () => next < count, start: (signal) => step(next++, signal) };
}

/** Bounds how many things run at once. */
export interface Slots {
  /** Waits for a slot. It gives false, and no slot, if the signal aborts first. */
  take(signal: AbortSignal): Promise<boolean>;
  give(): void;
}

/** One set of slots, as seen by callers of each rank. The lowest rank that is waiting is served first. */
export type RankedSlots = (rank: number) => Slots;

export function createSlots(capacity: () => number): RankedSlots {
  const waiting: { readonly rank: number; leave(): void }[] = [];
  let taken = 0;
  let recheck: ReturnType<typeof setTimeout> | undefined;

  function serve(): void {
    for (; waiting.length > 0 && taken < capacity(); taken++) waiting[0].leave();
    // A queue's capacity may grow while no slot is given back.
    clearTimeout(recheck);
    if (waiting.length > 0) recheck = setTimeout(serve, 250);
  }

  return (rank) => ({
    take: (signal) =>
      new Promise((resolve) => {
        if (signal.aborted) return resolve(false);
        const leave = (): void => {
          waiting.splice(waiting.indexOf(waiter), 1);
          signal.removeEventListener('abort', leave);
          if (waiting.length === 0) clearTimeout(recheck);
          resolve(!signal.aborted);
        };
        const waiter = { rank, leave };
        signal.addEventListener('abort', leave);
        waiting.splice(waiting.findLastIndex((other) => other.rank <= rank) + 1, 0, waiter);
        serve();
      }),
    give() {
      taken--;
      serve();
    },
  });
}

/** Aborts the controller when the signal does, until the function that it returns is called. */
export function follow(signal: AbortSignal, controller: AbortController): () => void {
  const abort = (): void => controller.abort(signal.reason);
  if (signal.aborted) abort();
  signal.addEventListener('abort', abort);
  return () => signal.removeEventListener('abort', abort);
}
