// Answers that share no code with the product. Each gives (observable, time, starts) → a { mean, accuracy } for each start.

/** A formula as a function of x and t. The families write no `-x^2`, which JavaScript would refuse. */
function compile(formula, parameters = {}, variable = 'x') {
  const source = `const { sin, cos, tanh, exp, log, sqrt, abs } = Math, sigmoid = (u) => 1 / (1 + exp(-u));
    return (${variable}, t) => +(${String(formula).replaceAll('^', '**')});`;
  return new Function(...Object.keys(parameters), source)(...Object.values(parameters));
}

const closed = (mean) => ({ mean, accuracy: 1e-9 * Math.abs(mean) });

/** The mean of an observable of `value(z)`, for a standard normal z, by Simpson's rule. `inverse` undoes `value`. */
function overNormal({ formula, variable, above }, value, inverse) {
  const [reach, cells] = [14, 20_000];
  const f = above === undefined ? compile(formula, {}, variable) : () => 1;
  const from = above === undefined ? -reach : Math.max(-reach, inverse(above));
  const h = (Math.max(from, 0) + reach - from) / cells;
  let sum = 0;
  for (let i = 0; i <= cells; i++) {
    const z = from + i * h;
    sum += (i % cells === 0 ? 1 : i % 2 ? 4 : 2) * f(value(z)) * Math.exp((-z * z) / 2);
  }
  return closed((sum * h) / 3 / Math.sqrt(2 * Math.PI));
}

/** d(x, y) = (A (x, y) + force(t)) dt + B dW stays normal. RK4 in very short steps gives its means and covariances. */
export function linear([[a, b], [c, d]], B, force = () => [0, 0]) {
  const Q = (i, j) => B[i][0] * B[j][0] + B[i][1] * B[j][1];
  const slope = ([x, y, xx, xy, yy], t) => [
    a * x + b * y + force(t)[0],
    c * x + d * y + force(t)[1],
    2 * (a * xx + b * xy) + Q(0, 0),
    c * xx + (a + d) * xy + b * yy + Q(0, 1),
    2 * (c * xy + d * yy) + Q(1, 1),
  ];
  const moved = (state, by, h) => state.map((value, i) => value + h * by[i]);
  return (observable, time, starts) =>
    starts.map((start) => {
      const steps = 10_000;
      const h = time / steps;
      let state = [start.x, start.y ?? 0, 0, 0, 0];
      for (let i = 0; i < steps; i++) {
        const k1 = slope(state, i * h);
        const k2 = slope(moved(state, k1, h / 2), (i + 0.5) * h);
        const k3 = slope(moved(state, k2, h / 2), (i + 0.5) * h);
        const k4 = slope(moved(state, k3, h), (i + 1) * h);
        state = state.map((value, j) => value + (h / 6) * (k1[j] + 2 * k2[j] + 2 * k3[j] + k4[j]));
      }
      const [mean, variance] = observable.variable === 'x' ? [state[0], state[2]] : [state[1], state[4]];
      const sd = Math.sqrt(variance);
      return overNormal(
        observable,
        (z) => mean + sd * z,
        (x) => (x - mean) / sd,
      );
    });
}

/** x = x₀ exp(growth · t + sigma · W). */
export const geometric = (growth, sigma) => (observable, time, starts) =>
  starts.map(({ x: start }) =>
    overNormal(
      observable,
      (z) => start * Math.exp(growth * time + sigma * Math.sqrt(time) * z),
      (x) => (Math.log(x / start) - growth * time) / (sigma * Math.sqrt(time)),
    ),
  );

/** Stirling's series, after a shift that makes it exact to rounding. */
function logGamma(x) {
  if (x < 30) return logGamma(x + 1) - Math.log(x);
  return (
    (x - 0.5) * Math.log(x) - x + Math.log(2 * Math.PI) / 2 + 1 / (12 * x) - 1 / (360 * x ** 3) + 1 / (1260 * x ** 5)
  );
}

const poisson = (n, mean) => Math.exp(n * Math.log(mean) - mean - logGamma(n + 1));
const farTail = (mean) => mean + 12 * Math.sqrt(mean) + 40;

/** The chance that a gamma variate of unit scale is at most x. */
function gammaBelow(shape, x) {
  let sum = 0;
  for (let n = shape; n < farTail(x); n++) sum += poisson(n, x);
  return sum;
}

/** dx = (inflow - k x) dt + sigma √x dW is a Poisson mixture of gamma variates. Without inflow, 0 absorbs. */
export const squareRoot = (inflow, k, sigma) => (observable, time, starts) =>
  starts.map(({ x }) => {
    const scale = (-(sigma ** 2) * Math.expm1(-k * time)) / (2 * k);
    const [least, count] = [(2 * inflow) / sigma ** 2, (x * Math.exp(-k * time)) / scale];
    const { power, above } = observable;
    if (power === 1) return closed(scale * (least + count));
    if (power === 2) return closed(scale ** 2 * ((least + count) ** 2 + least + 2 * count));
    if (above === undefined) return undefined;
    let below = 0;
    for (let n = 0; n < farTail(count); n++) below += poisson(n, count) * gammaBelow(least + n, above / scale);
    return { mean: 1 - below, accuracy: 1e-9 };
  });

const fewestCells = 512;

/** Bends a grid a little, so that a threshold is a point of it at every resolution. Extrapolation needs that. */
function through(place, threshold) {
  let [low, high] = [0, 1];
  while (high - low > 1e-15) {
    const middle = (low + high) / 2;
    [low, high] = place(middle) < threshold ? [middle, high] : [low, middle];
  }
  const nearest = Math.max(1, Math.min(fewestCells - 1, Math.round(low * fewestCells))) / fewestCells;
  return (u) => place(u + ((low - nearest) * Math.sin(Math.PI * u)) / Math.sin(Math.PI * nearest));
}

/**
 * The backward equation of one variable, by central differences and a two-stage implicit method, on the grid `place(u)`
 * for u from 0 to 1. Its ends reflect. Three resolutions give two extrapolations, whose gap is the accuracy.
 */
export function differences({ parameters, calculus, sde }, place) {
  const [drift, noise] = [sde.x.drift, sde.x.noise].map((formula) => compile(formula, parameters));
  const isForced = /\bt\b/.test(sde.x.drift);

  function solve({ formula, above }, time, starts, cells) {
    const grid = above === undefined ? place : through(place, above);
    const x = Float64Array.from({ length: cells + 1 }, (_, i) => grid(i / cells));
    const [down, up, ratio, pivot, stage] = Array.from({ length: 5 }, () => new Float64Array(cells + 1));
    const f = compile(formula);
    const u = x.map((here, i) => {
      if (above === undefined) return f(here);
      const [left, right] = [(here + (x[i - 1] ?? here)) / 2, (here + (x[i + 1] ?? here)) / 2];
      return Math.max(0, Math.min(1, (right - above) / (right - left)));
    });
    const variance = x.map((here) => noise(here) ** 2);
    const [steps, gamma] = [cells / 8, 1 - Math.SQRT1_2];
    const h = time / steps;

    function factor(t) {
      for (let i = 0; i <= cells; i++) {
        if (i % cells === 0) {
          const gap = i ? x[i - 1] - x[i] : x[1] - x[0];
          (i ? down : up)[i] = variance[i] > 0 ? variance[i] / gap ** 2 : Math.max(0, drift(x[i], t) / gap);
        } else {
          const [left, right] = [x[i] - x[i - 1], x[i + 1] - x[i]];
          const induced = calculus === 'stratonovich' ? (variance[i + 1] - variance[i - 1]) / (4 * (left + right)) : 0;
          const velocity = drift(x[i], t) + induced;
          down[i] = (variance[i] - velocity * right) / (left * (left + right));
          up[i] = (variance[i] + velocity * left) / (right * (left + right));
        }
        pivot[i] = 1 / (1 + gamma * h * (up[i] + down[i] * (1 - (i ? ratio[i - 1] : 0))));
        ratio[i] = gamma * h * up[i] * pivot[i];
      }
    }
    function implicit(values, t) {
      if (isForced) factor(t);
      values[0] *= pivot[0];
      for (let i = 1; i <= cells; i++) values[i] = (values[i] + gamma * h * down[i] * values[i - 1]) * pivot[i];
      for (let i = cells - 1; i >= 0; i--) values[i] += ratio[i] * values[i + 1];
    }
    factor(time);
    for (let step = 0; step < steps; step++) {
      stage.set(u);
      implicit(stage, time - (step + gamma) * h);
      for (let i = 0; i <= cells; i++) u[i] += ((1 - gamma) / gamma) * (stage[i] - u[i]);
      implicit(u, time - (step + 1) * h);
    }
    // Under very weak noise a step sheds ripples, on which levels can agree by chance. A chance outside [0, 1] shows them.
    const ripple = above === undefined ? 0 : u.reduce((most, value) => Math.max(most, -value, value - 1), 0);
    return { means: starts.map((start) => interpolate(x, u, start.x)), ripple };
  }

  return (observable, time, starts) => {
    const [coarse, middle, fine] = [1, 2, 4].map((times) => solve(observable, time, starts, times * fewestCells));
    return starts.map((_, i) => {
      const [first, mean] = [(4 * middle.means[i] - coarse.means[i]) / 3, (4 * fine.means[i] - middle.means[i]) / 3];
      return { mean, accuracy: Math.abs(mean - first) + fine.ripple + 1e-8 * Math.abs(mean) };
    });
  };
}

/** By the cubic through the four nearest points. */
function interpolate(x, values, at) {
  const next = x.findIndex((point) => point >= at);
  const near = [0, 1, 2, 3].map((i) => i + Math.max(0, Math.min(x.length - 4, next - 2)));
  const weight = (i) => near.reduce((product, j) => (j === i ? product : (product * (at - x[j])) / (x[i] - x[j])), 1);
  return near.reduce((sum, i) => sum + weight(i) * values[i], 0);
}
