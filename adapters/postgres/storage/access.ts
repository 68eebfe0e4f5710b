/** Who may read and write a storage's tables. */
import type { Difference } from '../../../adapters-sdk/index.js';
import type { Place } from '../database/workspace.js';
import { type Step, stepOf } from '../migration/step.js';
import { identifier } from '../sql/parse.js';
import { subjectOf } from '../structure/definitions.js';
import { groupBy } from '../structure/graph.js';
import { isRelation, type Item, itemsOf, type Structure } from '../structure/item.js';

export interface Use {
  role: string;
  verb: 'reads' | 'writes';
}

/** Who may have rights that Meshwright did not grant. */
export interface Allowance {
  /** By the keys of adopted relations, each as `ROLE reads` or `ROLE writes`. */
  earlierAccess: Record<string, string[]>;
  writers: string[];
}

const WRITES = ['INSERT', 'UPDATE', 'DELETE', 'TRUNCATE', 'TRIGGER'];
const RUNNER_NEEDS: Partial<Record<Item['kind'], string[]>> = {
  table: ['SELECT', 'INSERT', 'UPDATE', 'DELETE', 'TRUNCATE'],
  view: ['SELECT'],
  'materialized view': ['SELECT'],
  sequence: ['USAGE'],
};

/** Beside its owner. Reading the primary key alone, as a writer must, does not count. */
export function usesOf({ kind, grants = [] }: Item, parts: Item[]): Use[] {
  if (kind === 'sequence') return [];
  const key = parts.find(({ variety }) => variety === 'primary key');
  const keyColumns = (key?.origin ?? key)?.keyColumns ?? [];
  const uses = grants.flatMap(({ role, privilege, column }): Use[] => {
    if (WRITES.includes(privilege)) return [{ role, verb: 'writes' }];
    return privilege === 'SELECT' && !keyColumns.includes(column ?? '') ? [{ role, verb: 'reads' }] : [];
  });
  return [...new Map(uses.map((use) => [wordsOf(use), use])).values()];
}

export function wordsOf({ role, verb }: Use): string {
  return `${role} ${verb}`;
}

export function straysOf(
  relation: Item,
  parts: Item[],
  { runner, earlierAccess, writers }: Allowance & { runner: string },
): Use[] {
  return usesOf(relation, parts).filter(
    (use) =>
      use.role !== runner &&
      !earlierAccess[relation.key]?.includes(wordsOf(use)) &&
      !(use.verb === 'writes' && writers.includes(use.role)),
  );
}

export function compareAccess(expected: Use[], found: Use[], what: string): Difference[] {
  const lacks = (uses: Use[]) => (use: Use) => !uses.some((other) => wordsOf(other) === wordsOf(use));
  return [
    ...expected.filter(lacks(found)).map(({ role, verb }) => ({ path: ['grants', role], expected: `${verb} ${what}` })),
    ...found.filter(lacks(expected)).map(({ role, verb }) => ({ path: ['grants', role], found: `${verb} ${what}` })),
  ];
}

/** What the product's workloads lack on a relation. */
export function missingPrivileges({ kind, owner, grants = [] }: Item, runner: string): string[] {
  const has = (privilege: string) =>
    grants.some((it) => it.role === runner && it.privilege === privilege && it.column === undefined);
  return owner === runner ? [] : (RUNNER_NEEDS[kind] ?? []).filter((privilege) => !has(privilege));
}

/** Lets the product's workloads at the rows of the `described` roots. With `allowance`, it also revokes what nobody else may have. */
export function accessSteps(
  place: Place,
  { target, described, rebuilt }: { target: Structure; described: Item[]; rebuilt: (item: Item) => boolean },
  allowance?: Allowance,
): Step[] {
  const { schema, owner, runner } = place;
  const step = (item: Item, statement: string, note?: string) => stepOf(item, statement, { isAboutRoles: true, note });
  const parts = groupBy(target.values(), ({ root }) => [root]);
  const partsOf = ({ key }: Item) => parts.get(key) ?? [];
  const defaults = described.flatMap(partsOf).filter(({ kind }) => kind === 'default');
  const sequences = itemsOf(
    target,
    ({ kind, key }) => kind === 'sequence' && defaults.some(({ needs }) => needs.includes(key)),
  );
  const relations = [...new Set([...described.filter(isRelation), ...sequences])];
  const own = described.filter((item) => item.schema === schema);

  // Only its owner can refresh a materialized view.
  const ownerFor = ({ kind }: Item) => (kind === 'materialized view' ? runner : owner);
  const handovers = own.filter((item) => item.owner !== ownerFor(item));
  const afterHandover = (item: Item) => (handovers.includes(item) ? { ...item, owner: ownerFor(item) } : item);
  const grants = groupBy(relations, (item) => {
    const privileges = missingPrivileges(afterHandover(item), runner).join(', ');
    return privileges === '' ? [] : [`${privileges} of ${item.owner}`];
  });

  return [
    ...handovers.map((item) => step(item, `ALTER ${subjectOf(item)} OWNER TO ${ownerFor(item)}`)),
    ...[...grants.values()].flatMap((items) => {
      const [first] = items;
      const names = items.map(({ name }) => identifier(name)).join(', ');
      return first
        ? step(first, `GRANT ${missingPrivileges(afterHandover(first), runner).join(', ')} ON ${names} TO ${runner}`)
        : [];
    }),
    // The readers of ports may use the schema, and must not get at its tables through such a function.
    ...own
      .filter((item) => item.isDefiner && rebuilt(item))
      .flatMap((item) => [
        step(item, `REVOKE ALL ON ROUTINE ${item.name} FROM PUBLIC`),
        step(item, `GRANT EXECUTE ON ROUTINE ${item.name} TO ${runner}`),
      ]),
    ...described.flatMap((item) =>
      (allowance ? straysOf(item, partsOf(item), { ...allowance, runner }) : []).map(({ role, verb }) =>
        step(
          item,
          `REVOKE ${verb === 'reads' ? 'SELECT' : WRITES.join(', ')} ON ${identifier(item.name)} FROM ${identifier(role)} CASCADE`,
          'It was granted by hand',
        ),
      ),
    ),
  ];
}
