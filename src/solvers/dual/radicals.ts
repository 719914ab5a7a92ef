import {
  addPolynomials,
  fingerprint,
  multiplyPolynomials,
  scalePolynomial,
  type Polynomial,
} from '../../math/expression/polynomial.js';

/** Square roots of polynomials, carried through the algebra as negative symbols until they meet in pairs. */
export class Radicals {
  private readonly radicands: Polynomial[] = [];
  private readonly byKey = new Map<string, number>();

  /** The size of the radicand is taken outside, so that `sqrt(2 x)` and `sqrt(x)` are one symbol. */
  root(radicand: Polynomial): Polynomial {
    if (radicand.length === 0) return [];
    const size = radicand.reduce((largest, { coefficient }) => Math.max(largest, Math.abs(coefficient)), 0);
    const unit = scalePolynomial(radicand, 1 / size);
    const key = fingerprint(unit);
    const symbol = this.byKey.get(key) ?? -this.radicands.push(unit);
    this.byKey.set(key, symbol);
    return [{ coefficient: Math.sqrt(size), symbols: [symbol] }];
  }

  /** Replaces each pair of equal roots by the radicand. There is no answer if a root is left over. */
  clear(polynomial: Polynomial): Polynomial | undefined {
    const terms: Polynomial[] = [];
    for (const { coefficient, symbols } of polynomial) {
      const roots = symbols.filter((symbol) => symbol < 0);
      let term: Polynomial = [{ coefficient, symbols: symbols.slice(roots.length) }];
      for (let i = 0; i < roots.length; i += 2) {
        if (roots[i] !== roots[i + 1]) return undefined;
        term = multiplyPolynomials(term, this.radicands[-roots[i] - 1]);
      }
      terms.push(term);
    }
    return addPolynomials(terms);
  }
}
