type Fields = Record<string, unknown>;

const fieldsOf = (value: unknown): Fields => (typeof value === 'object' && value !== null ? (value as Fields) : {});

/** The entries of the list under a key, in all of some maps. What has another shape is left for the schema to refuse. */
const below = (maps: readonly unknown[], key: string): Fields[] =>
  maps.flatMap((map) => fieldsOf(map)[key]).map(fieldsOf);

/**
 * Version 1 told plans apart by their `estimator`, and had one way to sample for each. A second plan was the check, and
 * a reduction tree was called a ledger.
 */
function fromVersion1(content: unknown): void {
  const work = below([content, ...below([content], 'attempts')], 'work');
  for (const draws of below(work, 'draws')) {
    draws.tree = draws.ledger;
    delete draws.ledger;
  }
  const lists = [
    ...work.map((each) => below([each], 'draws')),
    ...below([content], 'findings').map((each) => below([each], 'samplings')),
  ];
  for (const [place, holder] of lists.flatMap((list) => [...list.entries()])) {
    const { estimator, ...plan } = fieldsOf(holder.plan);
    holder.plan = {
      method: estimator,
      ...plan,
      ...(estimator === 'population' && { exactJumps: plan.cutoff ? 1 : 0 }),
      ...(estimator === 'direct' && { scheme: 'euler' }),
      ...(place > 0 && { checks: true }),
    };
  }
}

/** Entry i takes a file's content from version i + 1 to the next, in place. */
const migrations = [fromVersion1];

/** Every release reads all earlier versions. Add a migration whenever an older release would misread a new file. */
export const formatVersion = migrations.length + 1;

export function migrate(content: unknown, version: number): unknown {
  for (const migration of migrations.slice(version - 1)) migration(content);
  return content;
}
