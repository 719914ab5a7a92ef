// The families of random equations. Each gives a scenario's equation, with:
//   horizon  the last time
//   region   for each variable, where starts and thresholds are drawn
//   answer   a closed form, or else `grid`, on which one variable is solved by differences
import { createHash } from 'node:crypto';
import { differences, geometric, linear, squareRoot } from './answers.js';

const rounded = (value) => Number(value.toPrecision(3));

/** Each equation has a stream of its own, so it can be drawn alone. */
function randomOf(seed, index) {
  let drawn = 0;
  const unit = () => createHash('sha256').update(`${seed} ${index} ${drawn++}`).digest().readUInt32BE() / 2 ** 32;
  return {
    even: (from, to) => rounded(from + (to - from) * unit()),
    log: (from, to) => rounded(from * (to / from) ** unit()),
    pick: (...options) => options[Math.floor(options.length * unit())],
  };
}

const even = (from, to) => (u) => from * (1 - u) + to * u;
/** Even up to about `knee`, and logarithmic beyond. */
const stretched = (knee, to) => (u) => knee * Math.sinh(u * Math.asinh(to / knee));
const logarithmic = (from, to) => (u) => from * (to / from) ** u;
const one = (drift, noise, reflect) => ({ x: { drift, noise, ...(reflect && { reflect }) } });

const well = (r, horizon, s = r.log(0.2, 1.2)) => ({
  parameters: { a: r.even(-0.5, 0.5), b: r.even(-1.5, 2), c: r.even(-0.5, 0.5), d: r.log(0.3, 2), s },
  sde: one('a + b*x + c*x^2 - d*x^3', 's'),
  horizon,
  region: { x: [-1.2, 1.2] },
  grid: even(-6.5, 6.5),
});

const families = {
  'well, short': (r) => ({ ...well(r, r.log(0.02, 0.4)), smooth: true }),

  'well, long': (r) => well(r, r.log(0.5, 100)),

  metastable(r) {
    // The barrier is 2 to 10 times the temperature, and the horizon is near Kramers' time or well short of it.
    const barrier = r.even(2, 10);
    return {
      parameters: { tilt: r.even(-0.05, 0.05), s: rounded(Math.sqrt(0.5 / barrier)) },
      sde: one('tilt + x - x^3', 's'),
      horizon: Math.min(2000, 4.4 * Math.exp(barrier) * r.log(0.02, 2)),
      region: { x: [-1.2, 0.6] },
      grid: even(-3, 3),
    };
  },

  'weak noise': (r) => ({ ...well(r, r.log(0.2, 10), r.log(0.003, 0.08)), grid: even(-4.5, 4.5) }),

  linear(r) {
    const [k, g, s, q] = [r.log(0.3, 3), r.log(0.3, 10), r.log(0.2, 1.5), r.log(0.1, 1)];
    const [b, c, shared] = [r.even(-2, 0.3), r.even(0, 2), r.pick(0, r.even(-0.7, 0.7))];
    return {
      parameters: { k, g, s, q, b, c, shared },
      sde: { x: { drift: 'b*y - k*x', noise: { W: 's' } }, y: { drift: 'c*x - g*y', noise: { W: 'shared', V: 'q' } } },
      horizon: r.log(0.1, 10),
      region: { x: [-1, 1.5], y: [-0.5, 1] },
      answer: linear(
        [
          [-k, b],
          [c, -g],
        ],
        [
          [s, 0],
          [shared, q],
        ],
      ),
    };
  },

  'square root'(r) {
    // Paths reach 0 where Feller's ratio is below 1.
    const [k, level, feller] = [r.log(0.2, 3), r.log(0.03, 3), r.log(0.2, 6)];
    const [inflow, s] = [r.pick(1, 1, 1, 0) * rounded(k * level), rounded(Math.sqrt((2 * k * level) / feller))];
    return {
      parameters: { inflow, k, s },
      sde: one('inflow - k*x', 's*sqrt(x)'),
      horizon: r.log(0.1, inflow ? 10 : 3) / k,
      region: { x: [0.1 * level, 2 * level] },
      answer: squareRoot(inflow, k, s),
    };
  },

  'square root, nonlinear'(r) {
    const [size, inflow] = [r.log(5, 200), r.pick(0, r.log(0.05, 2))];
    const alleles = {
      parameters: { s: r.even(-3, 3), u: inflow, v: inflow && r.log(0.05, 2) },
      sde: one('s*x*(1 - x) + u*(1 - x) - v*x', 'sqrt(x*(1 - x))'),
      horizon: r.log(0.05, 3),
      region: { x: [0.05, 0.95] },
      grid: even(0, 1),
    };
    const population = {
      parameters: { inflow, r: r.log(0.3, 2), K: size },
      sde: one('inflow + r*x*(1 - x/K)', 'sqrt(x*(1 + r*x/K))'),
      horizon: r.log(0.5, 20),
      region: { x: [0.05 * size, 1.2 * size] },
      grid: stretched(size / 5, 3 * size + 100),
    };
    return r.pick(alleles, population);
  },

  multiplicative(r) {
    const [calculus, growth, s] = [r.pick('ito', 'stratonovich'), r.even(-0.3, 0.5), r.log(0.1, 0.8)];
    const price = {
      parameters: { growth, s },
      sde: one('growth*x', 's*x'),
      horizon: r.log(0.2, 4),
      region: { x: [0.5, 2] },
      answer: geometric(growth - (calculus === 'ito' ? (s * s) / 2 : 0), s),
    };
    const logistic = {
      parameters: { r: r.log(0.5, 2), s },
      sde: one(r.pick('r*x*(1 - x)', 'r*x - x^3', '-r*x*log(x)'), 's*x'),
      horizon: r.log(0.2, 20),
      region: { x: [0.1, 1.5] },
      grid: logarithmic(1e-9, 300),
    };
    const both = { ...well(r, r.log(0.1, 10), s), sde: one('a + b*x - d*x^3', 's*sqrt(1 + x^2)'), grid: even(-9, 9) };
    return { calculus, ...r.pick(price, logistic, both) };
  },

  'periodic, saturating'(r) {
    const horizon = r.log(0.5, 20);
    const washboard = {
      parameters: { torque: r.even(0, 1.3), s: r.log(0.2, 1.2) },
      sde: one('torque - sin(x)', 's'),
      region: { x: [-2, 3] },
      extra: 'cos(x)',
      grid: even(-10 - 8 * Math.sqrt(horizon), 10 + 8 * Math.sqrt(horizon) + 1.3 * horizon),
    };
    const neuron = {
      parameters: { gain: r.log(0.5, 4), input: r.even(-0.3, 0.3), s: r.log(0.15, 1) },
      sde: one(r.pick('tanh(gain*x + input) - x', 'input - tanh(gain*x)'), 's'),
      region: { x: [-1.5, 1.5] },
      grid: even(-18, 18),
    };
    const gene = {
      parameters: { basal: r.log(0.02, 0.3), most: r.even(1.5, 3), s: r.log(0.08, 0.4) },
      sde: one(`basal + most*${r.pick('x^2/(1 + x^2)', 'x^4/(1 + x^4)')} - x`, 's'),
      region: { x: [0.1, 2.5] },
      grid: even(-3, 7),
    };
    return { horizon, ...r.pick(washboard, neuron, gene) };
  },

  forced(r) {
    const parameters = { A: r.log(0.1, 1), w: r.log(0.2, 5), s: r.log(0.2, 0.8) };
    const force = r.pick('A*cos(w*t)', 'A*sin(w*t)', 'A*exp(-w*t)', 'A*tanh(w*(t - 1))');
    return {
      parameters,
      sde: one(`${force} ${r.pick('- x', '+ x - x^3')}`, 's'),
      horizon: r.log(0.3, 20),
      region: { x: [-1.2, 1.2] },
      grid: even(-5.5, 5.5),
    };
  },

  walls(r) {
    const [parameters, above] = [{ v: r.even(-2, 1), k: r.pick(0, r.log(0.3, 3)), s: r.log(0.3, 1.5) }, r.log(1, 4)];
    const isBox = r.pick(true, false);
    return {
      parameters,
      sde: one('v - k*x', 's', { below: 0, ...(isBox && { above }) }),
      horizon: r.log(0.1, 10),
      region: { x: [0, above] },
      grid: isBox ? even(0, above) : stretched(2, 50),
    };
  },

  'odd units'(r) {
    // A bead in a trap or a double well, with lengths L and times tau in any unit.
    const [L, tau] = [r.log(1e-10, 1e6), r.log(1e-12, 1e7)];
    const centre = r.pick(0, 0, rounded(r.log(3, 30) * L));
    return {
      parameters: { L, k: rounded(1 / tau), centre, s: rounded((r.log(0.3, 1) * L) / Math.sqrt(tau)) },
      sde: one(r.pick('k*(centre - x)', 'k*(x - centre)*(1 - ((x - centre)/L)^2)'), 's'),
      horizon: r.log(0.05, 20) * tau,
      region: { x: [centre - L, centre + 1.5 * L] },
      grid: even(centre - 6 * L, centre + 6 * L),
    };
  },

  oscillator(r) {
    const [g, s, w2] = [r.log(0.1, 1.5), r.log(0.2, 1), r.log(0.5, 4)];
    const force = r.pick('-w2*x - g*y', 'x - x^3 - g*y', '-w2*x - x^3 - g*y', '-w2*sin(x) - g*y', 'g*(1 - x^2)*y - x');
    const A = [
      [0, 1],
      [-w2, -g],
    ];
    const B = [
      [0, 0],
      [0, s],
    ];
    return {
      parameters: { g, s, ...(force.includes('w2') && { w2 }) },
      sde: { x: { drift: 'y' }, y: { drift: force, noise: 's' } },
      horizon: r.log(0.2, 15),
      region: { x: [-1.5, 1.5], y: [-1, 1] },
      answer: force === '-w2*x - g*y' ? linear(A, B) : undefined,
    };
  },

  'coupled pair'(r) {
    const [c, s, shared] = [r.log(0.2, 1.5), r.log(0.15, 0.7), r.even(-0.4, 0.4)];
    const pair = (drifts, range, [ofX, ofY] = ['', '']) => ({
      sde: {
        x: { drift: drifts[0], noise: { W: `s${ofX}` } },
        y: { drift: drifts[1], noise: { W: `shared${ofY}`, V: `s${ofY}` } },
      },
      region: { x: range, y: range },
    });
    return {
      parameters: { c, s, shared },
      horizon: r.log(0.05, 10),
      extra: 'x*y',
      ...r.pick(
        pair(['x - x^3 + c*(y - x)', 'y - y^3 + c*(x - y)'], [-1.2, 1.2]),
        pair(['x - x^3/3 - y', 'c*(x + 0.7 - 0.8*y)'], [-1.5, 1.5]),
        pair(['(1 + c)/(0.5 + y^2) - x', '(1 + c)/(0.5 + x^2) - y'], [0.2, 2.5]),
        pair(['x*(1.5 - 0.5*x - y)', 'c*y*(x - 1)'], [0.4, 2], ['*x/2', '*y/2']),
      ),
    };
  },
};

/** Short horizons come twice, since they are where the dual answers. */
const turns = [...Object.keys(families), 'well, short'];

function drawObservables(r, { region, extra, smooth }) {
  const observables = {};
  for (let count = r.pick(1, 2, 2, 3); count > 0; count--) {
    const variable = r.pick(...Object.keys(region));
    const [from, to] = region[variable];
    const [level, width] = [r.even(from, to), rounded((to - from) * r.log(0.05, 0.3))];
    const kinds = {
      mean: { formula: variable, power: 1 },
      square: { formula: `${variable}^2`, power: 2 },
      other: { formula: extra ?? `${variable}^${r.pick(3, 4)}` },
      soft: { formula: `sigmoid((${variable} ${level < 0 ? '+' : '-'} ${Math.abs(level)})/${width})` },
      chance: { formula: `${variable} > ${level}`, above: level },
    };
    const kind = r.pick('mean', 'mean', 'square', 'other', 'soft', ...(smooth ? ['soft'] : ['chance', 'chance']));
    observables[`${kind}_${variable}`] = { variable, ...kinds[kind] };
  }
  return observables;
}

const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([name, value]) => [name, change(value)]));

/** Equation `index` of a seed: its scenario, and its own answer to a row, where there is one. */
export function drawEquation(seed, index) {
  const [r, family] = [randomOf(seed, index), turns[index % turns.length]];
  const drawn = families[family](r);
  const { parameters, calculus, sde, horizon, region, grid } = drawn;
  const observables = drawObservables(r, drawn);
  const starts = Array.from({ length: r.pick(1, 1, 2, 5) }, () => mapValues(region, (range) => r.even(...range)));
  const document = {
    parameters,
    ...(calculus && { calculus }),
    sde,
    observables: mapValues(observables, ({ formula }) => formula),
    time: r.pick([1], [1], [0.3, 1], [0.1, 0.5, 1]).map((share) => rounded(share * horizon)),
    at: [...new Map(starts.map((start) => [JSON.stringify(start), start])).values()],
    settings: { seed: 1_000_000 * seed + index },
  };
  const answer = drawn.answer ?? (grid && differences(document, grid));
  const known = new Map();
  function answerTo({ observable, time, at }) {
    const key = `${observable} ${time}`;
    if (!known.has(key)) known.set(key, answer?.(observables[observable], time, starts));
    return known.get(key)?.[starts.findIndex(({ x, y }) => x === at.x && y === at.y)];
  }
  return { family, document, answerTo };
}
