/** Other people's views, functions and keys on what a change touches. */
import type { Dependent, Problem, RowOf } from '../../../adapters-sdk/index.js';
import { queryRows, Text } from '../../queryRows.js';
import type { Db } from '../database/connect.js';
import { usersOf } from '../database/workspace.js';
import type { Step } from '../migration/step.js';
import { isProductRole, productIdIn } from '../names.js';
import { identitiesOf } from '../port/readers.js';
import { groupBy } from '../structure/graph.js';
import { isRoot, type Item, type Structure } from '../structure/item.js';

const Outsider = {
  /** The address of what it depends on. */
  on: Text,
  /** The address of the table, view, function or type that it is, or is a part of. */
  holder: Text,
  /** Such as `view` or `table constraint`. */
  type: Text,
  identity: Text,
  owner: Text,
};
export type Outsider = RowOf<typeof Outsider>;

/** By the address of the live item that they depend on, directly or not. */
export type Outsiders = Map<string, Outsider[]>;

const DEPENDENTS = `
  WITH asked AS (
    SELECT address, split_part(address, ':', 1)::oid AS class, split_part(address, ':', 2)::oid AS id, split_part(address, ':', 3)::int AS part
    FROM unnest($1::text[]) address),
  referred AS (
    SELECT address, class, id, part FROM asked
    UNION ALL SELECT address, 'pg_type'::regclass, unnest(ARRAY[t.oid, typarray]), 0 FROM asked JOIN pg_type t
      ON t.oid = CASE class WHEN 'pg_type'::regclass THEN id WHEN 'pg_class'::regclass THEN (SELECT reltype FROM pg_class WHERE oid = id) END
      WHERE part = 0
    UNION ALL SELECT address, 'pg_class'::regclass, conindid, 0 FROM asked JOIN pg_constraint c
      ON class = 'pg_constraint'::regclass AND c.oid = id AND contype IN ('p', 'u')),
  found AS (
    SELECT DISTINCT address, classid, objid, objsubid, CASE classid
        WHEN 'pg_class'::regclass THEN coalesce((SELECT indrelid FROM pg_index WHERE indexrelid = objid), objid)
        WHEN 'pg_rewrite'::regclass THEN (SELECT ev_class FROM pg_rewrite WHERE oid = objid)
        WHEN 'pg_constraint'::regclass THEN (SELECT nullif(conrelid, 0) FROM pg_constraint WHERE oid = objid)
        WHEN 'pg_attrdef'::regclass THEN (SELECT adrelid FROM pg_attrdef WHERE oid = objid)
        WHEN 'pg_trigger'::regclass THEN (SELECT tgrelid FROM pg_trigger WHERE oid = objid)
        WHEN 'pg_policy'::regclass THEN (SELECT polrelid FROM pg_policy WHERE oid = objid) END AS relation
    FROM referred JOIN pg_depend ON refclassid = class AND refobjid = id AND part IN (0, refobjsubid) AND deptype = 'n'),
  held AS (
    SELECT found.*, CASE WHEN relkind = 'c' OR classid = 'pg_constraint'::regclass AND relation IS NULL
        THEN concat_ws(':', 'pg_type'::regclass::oid, coalesce(reltype, (SELECT contypid FROM pg_constraint WHERE oid = objid)), 0)
        WHEN relation IS NULL THEN concat_ws(':', classid, objid, 0) ELSE concat_ws(':', 'pg_class'::regclass::oid, relation, 0) END AS holder,
      coalesce(relowner, (SELECT proowner FROM pg_proc WHERE oid = objid), (SELECT typowner FROM pg_type WHERE oid = objid)) AS owner
    FROM found LEFT JOIN pg_class c ON c.oid = relation)
  SELECT address AS on, holder, type, identity, coalesce(pg_get_userbyid(owner), 'unknown') AS owner
  FROM held, pg_identify_object(CASE classid WHEN 'pg_rewrite'::regclass THEN 'pg_class'::regclass ELSE classid END,
    CASE classid WHEN 'pg_rewrite'::regclass THEN relation ELSE objid END, objsubid)
  WHERE holder <> ALL($2::text[]) AND identity IS NOT NULL -- What was dropped a moment ago has none.
  AND NOT EXISTS (SELECT FROM pg_depend made WHERE (made.classid, made.objid) = (held.classid, held.objid)
    AND made.classid = 'pg_proc'::regclass AND made.deptype = 'i')
  ORDER BY identity`;

/** Reading a definition locks the view and what it reads. Where that would have to wait, it goes without. */
const DEFINITION = `
  SELECT format('CREATE %s %s%s AS%s', upper(type), identity, ' WITH (' || array_to_string(reloptions, ', ') || ')',
    E'\\n' || pg_get_viewdef(c.oid, true)) AS definition
  FROM pg_class c, pg_identify_object('pg_class'::regclass, c.oid, 0)
  WHERE c.oid = split_part($1, ':', 2)::oid AND NOT EXISTS (
    SELECT FROM pg_rewrite r
    JOIN pg_depend d ON d.classid = 'pg_rewrite'::regclass AND d.objid = r.oid AND refclassid = 'pg_class'::regclass
    JOIN pg_locks l ON l.relation = refobjid AND mode = 'AccessExclusiveLock'
      AND l.database = (SELECT oid FROM pg_database WHERE datname = current_database())
    WHERE ev_class = c.oid)`;

/** Whatever `known` holds is no outsider. */
export async function findOutsiders(admin: Db, items: Item[], known: Structure): Promise<Outsiders> {
  const addresses = [
    ...new Set(items.flatMap(({ origin }) => (origin && /^\d/.test(origin.address) ? origin.address : []))),
  ];
  const insiders =
    addresses.length === 0
      ? []
      : [...known.values()].flatMap((item) => (isRoot(item) ? (item.origin?.address ?? []) : []));
  const direct: Outsiders = new Map();
  for (let asked = addresses; asked.length > 0;) {
    const rows = await queryRows(admin, Outsider, DEPENDENTS, [asked, insiders]);
    const byAddress = groupBy(rows, ({ on }) => [on]);
    for (const address of asked) direct.set(address, byAddress.get(address) ?? []);
    asked = [...new Set(rows.filter(goesWhole).map(({ holder }) => holder))].filter((address) => !direct.has(address));
  }

  const reachedFrom = (address: string) => {
    const reached = new Map((direct.get(address) ?? []).map((outsider) => [nameOf(outsider), outsider]));
    for (const outsider of reached.values()) {
      for (const next of goesWhole(outsider) ? (direct.get(outsider.holder) ?? []) : [])
        if (!reached.has(nameOf(next))) reached.set(nameOf(next), next);
    }
    return [...reached.values()];
  };
  return new Map(addresses.map((address) => [address, reachedFrom(address)]));
}

/**
 * Names on each step whose objects depend on it. A step that drops its item takes them along, which needs the plan to
 * be acknowledged. Returns the cases that no acknowledgement can settle.
 */
export async function nameOutsiders(
  admin: Db,
  steps: Step[],
  outsiders: Outsiders,
  retyped: Item[] = [],
): Promise<Problem[]> {
  const problems: Problem[] = [];
  const on = ({ origin }: Item) => outsiders.get(origin?.address ?? '') ?? [];
  const refuse = (message: string, found: Outsider[]) => {
    const names = found.map((outsider) => `the ${nameOf(outsider)} of "${outsider.owner}"`).join(', ');
    if (found.length > 0)
      problems.push({
        message: `${message}: ${names}`,
        solution: 'Have its owner remove it first, and make it again afterwards.',
      });
  };
  for (const column of retyped) {
    refuse(
      `The type of the ${column.key} cannot change while this reads the table directly`,
      on(column).filter(({ type }) => type !== 'table constraint'),
    );
  }

  const named = new Set<string>();
  for (const step of steps.toSorted((a, b) => Number(b.isDrop ?? false) - Number(a.isDrop ?? false))) {
    const found = on(step.item);
    const address = step.item.origin?.address ?? '';
    if (found.length === 0 || step.isAboutRoles || named.has(address)) continue;
    named.add(address);
    const breaks = step.isDrop ?? false;
    step.dependents = await Promise.all(
      found.map(async (outsider) => {
        const dependent = await dependentOf(admin, { name: nameOf(outsider), owner: outsider.owner, breaks });
        const definition = breaks ? await definitionOf(admin, outsider) : undefined;
        return definition === undefined ? dependent : { ...dependent, definition };
      }),
    );
    if (!breaks) continue;
    refuse(
      `Dropping the ${step.item.key} would destroy somebody else's data`,
      found.filter(({ type }) => type === 'table column' || type === 'table'),
    );
    step.statement += ' CASCADE';
    step.hazards = [...step.hazards, 'breaks-dependents'];
  }
  return problems;
}

/** Adds whom to tell: the product that a role belongs to, or the identities that it is or has. */
export async function dependentOf(admin: Db, dependent: Omit<Dependent, 'notify'>): Promise<Dependent> {
  const { owner } = dependent;
  if (!isProductRole(owner)) return { ...dependent, notify: await identitiesOf(admin, owner) };
  const sql = 'SELECT nspname AS schema FROM pg_namespace WHERE pg_get_userbyid(nspowner) = $1';
  const [found] = await queryRows(admin, { schema: Text }, sql, [owner.replace(/(?:_owner)?$/, '_owner')]);
  const [component = ''] = found ? await usersOf({ admin, schema: found.schema }) : [];
  const product = productIdIn(component);
  return product === undefined ? dependent : { ...dependent, owner: product, notify: [product] };
}

async function definitionOf(admin: Db, { type, holder }: Outsider): Promise<string | undefined> {
  if (type !== 'view' && type !== 'materialized view') return undefined;
  const rows = await queryRows(admin, { definition: Text }, DEFINITION, [holder]);
  return rows[0]?.definition;
}

function goesWhole({ type }: Outsider): boolean {
  return ['view', 'materialized view', 'function', 'procedure'].includes(type);
}

function nameOf({ type, identity }: Outsider): string {
  return `${type} ${identity}`;
}
