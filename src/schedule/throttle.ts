export interface Throttle {
  /** Asks for the action, which follows as soon as its turn comes. */
  request(): void;
  /** Drops the request that is waiting, and says whether there was one. */
  cancel(): boolean;
}

/** The share of the time that a throttled action may take. */
const budget = 0.02;

/** Runs an action at most once in `interval` milliseconds, and less often if it would take over 2% of the time. */
export function createThrottle(interval: number, action: () => void, onError: (error: unknown) => void): Throttle {
  const created = performance.now();
  let due = created + interval;
  let spent = 0;
  let timer: ReturnType<typeof setTimeout> | undefined;

  function act(): void {
    timer = undefined;
    const began = performance.now();
    try {
      action();
    } catch (error) {
      onError(error);
    }
    // The budget is the whole run's, so that one stall of the disk does not leave a long stretch without a write.
    spent += performance.now() - began;
    due = Math.max(began + interval, created + spent / budget);
  }

  return {
    request() {
      timer ??= setTimeout(act, Math.max(0, due - performance.now()));
    },
    cancel() {
      const waiting = timer !== undefined;
      clearTimeout(timer);
      timer = undefined;
      return waiting;
    },
  };
}
