import { exp, log } from '../elementary.js';
import type { Uniforms } from './uniforms.js';

/** Marsaglia and Tsang's ziggurat of 256 layers with equal areas. The base layer holds the tail beyond `tailStart`. */
const layers = 256;
const tailStart = 3.654152885361009;
const layerArea = 0.00492867323399;

const density = (x: number): number => exp((-x * x) / 2);

const widths = new Float64Array(layers + 1);
widths.set([layerArea / density(tailStart), tailStart]);
for (let i = 2; i < layers; i++) widths[i] = Math.sqrt(-2 * log(layerArea / widths[i - 1] + density(widths[i - 1])));

/** Fills a vector with independent standard normal variates. */
export function fillNormals(out: Float64Array, uniforms: Uniforms): void {
  for (let i = 0; i < out.length;) {
    const draw = uniforms.next() * layers;
    const layer = draw | 0;
    const x = (2 * (draw - layer) - 1) * widths[layer];
    if (Math.abs(x) < widths[layer + 1]) out[i++] = x;
    else if (layer === 0) out[i++] = Math.sign(x) * tail(uniforms);
    else if (underCurve(x, layer, uniforms)) out[i++] = x;
  }
}

function underCurve(x: number, layer: number, uniforms: Uniforms): boolean {
  const floor = density(widths[layer]);
  return floor + uniforms.next() * (density(widths[layer + 1]) - floor) < density(x);
}

function tail(uniforms: Uniforms): number {
  for (;;) {
    const excess = uniforms.exponential() / tailStart;
    if (2 * uniforms.exponential() > excess * excess) return tailStart + excess;
  }
}
