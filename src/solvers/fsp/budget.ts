/** The master equation cannot be solved, for the reason in the message. This says nothing against sampling. */
export class OutOfReach extends Error {}

/** Work is reckoned in nominal nanoseconds, from counts alone, since a verdict may not depend on a clock. */
export const cost = {
  /** To make the evaluators of one reaction. */
  compile: 2000,
  /** To work out one rate or observable. */
  rate: 40,
  /** To copy and hash one number of a state. */
  slot: 8,
  /** A step of RK4 costs so much for each flow, for each state, and besides. */
  flowStep: 8,
  stateStep: 16,
  step: 300,
  /** To set up a projection, besides exploring its states. */
  projection: 20_000,
};

export interface Allowance {
  readonly work: number;
  /** The work to be done before a forecast from the present step is believed. */
  readonly warmUp: number;
  /** Bounds on the number of steps over the whole horizon, where something is known of it. */
  readonly steps?: readonly [least: number, most: number];
  /** The sentence to give up with. */
  readonly refusal: (situation: string) => string;
}

export interface WorkBudget {
  spend(work: number): void;
  /** Gives up early if the steps that are left would be too much, at their present cost. */
  forecast(progress: { time: number; horizon: number; step: number; states: number; stepCost: number }): void;
}

export function createWorkBudget({ work, warmUp, steps = [0, Infinity], refusal }: Allowance): WorkBudget {
  let spent = 0;
  let reached = { time: 0, states: 1, step: Infinity };

  function giveUp(): never {
    const [time, step] = [reached.time, reached.step].map((value) => Number(value.toPrecision(3)));
    const pace = step < Infinity ? `, in steps of ${step}` : '';
    throw new OutOfReach(refusal(`at t = ${time} it has ${reached.states.toLocaleString('en-US')} states${pace}`));
  }

  return {
    spend(more) {
      if ((spent += more) > work) giveUp();
    },
    forecast(progress) {
      const { time, horizon, step, stepCost } = progress;
      reached = progress;
      const least = steps[0] * (1 - time / horizon);
      const left = spent > warmUp ? Math.min(steps[1], Math.max(least, (horizon - time) / step)) : least;
      if (spent + left * stepCost > work) giveUp();
    },
  };
}
