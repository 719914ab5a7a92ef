// Holds each row of an answer against the best value from another method, and against the script's own answer.

/** The most that a row's stated errors may add up to, as a share of its observable's largest value. */
const useful = { run: 0.05, solve: 0.001 };

/** A result that the command would end with exit code 0. */
export const isAnswered = (result) =>
  ['agrees', 'unchecked'].includes(result.verdict) && !result.partial && result.rows.length > 0;

export function methodOf({ choices: [{ estimator, lattice }] }) {
  if (lattice && !estimator) return 'lattice';
  return estimator === 'direct' ? 'direct' : 'dual';
}

/** Beside direct simulation, `truncation` belongs to the reference and not to the mean. */
const biasOf = ({ truncation = 0, bias }) => bias ?? truncation;
const errorOf = (row) => (row.stderr ?? 0) + biasOf(row);

/** Every method's values for a row. Paths that are all alike state no error, and so say nothing of their accuracy. */
function valuesOf(results, index) {
  return results
    .flatMap((result) => {
      const row = result.rows[index];
      const { method, mean, error } = row.independent ?? {};
      const own = { method: methodOf(result), mean: row.mean, accuracy: errorOf(row) };
      return method ? [own, { method: method === 'series' ? 'dual' : method, mean, accuracy: error }] : [own];
    })
    .filter(({ method, accuracy }) => method !== 'direct' || accuracy !== 0);
}

const finest = (values) => values.toSorted((a, b) => a.accuracy - b.accuracy)[0];

/** Judges `results[command]`, which is answered. A mean or an error that is not finite is outside. */
export function judge(command, results, answerTo) {
  const result = results[command];
  const answered = Object.values(results).filter(isAnswered);
  const rows = result.rows.map((row, index) => {
    const { observable, mean, stderr = 0 } = row;
    const size = Math.max(...result.rows.map((each) => (each.observable === observable ? Math.abs(each.mean) : 0)));
    const other = finest(valuesOf(answered, index).filter(({ method }) => method !== methodOf(result)));
    const own = answerTo(row);
    const references = [other, own && { method: 'the script', ...own }].filter(Boolean);
    const allowed = 5 * stderr + 2 * biasOf(row) + 1e-10 * size;
    const against = references.filter((each) => !(Math.abs(mean - each.mean) <= allowed + 5 * each.accuracy));
    const best = finest(references);
    return {
      row,
      against,
      isOutside: against.length > 0 || !Number.isFinite(mean + allowed),
      isJudged: references.length > 0,
      isUseful: errorOf(row) <= useful[command] * size,
      // The gap in standard errors, where those are the largest of its errors.
      z: best?.accuracy < stderr / 3 && biasOf(row) < stderr ? (mean - best.mean) / stderr : undefined,
    };
  });
  return {
    rows: rows.length,
    unjudged: rows.filter(({ isJudged }) => !isJudged).length,
    outside: rows.filter(({ isOutside }) => isOutside),
    isUseful: rows.every(({ isUseful }) => isUseful),
    z: rows.flatMap(({ z }) => z ?? []),
  };
}
