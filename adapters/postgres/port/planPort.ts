/** The steps that make a port's view as it is described, on live tables or on their copy. */
import { isDeepStrictEqual } from 'node:util';
import { queryRows, Text } from '../../queryRows.js';
import type { Db } from '../database/connect.js';
import type { Session } from '../database/session.js';
import type { Workspace } from '../database/workspace.js';
import type { Port } from '../describe/port.js';
import { isExtensionOf } from '../migration/alterations.js';
import { compare } from '../migration/compare.js';
import { migrationOf } from '../migration/migrationOf.js';
import { type Migration, type Step, stepOf } from '../migration/step.js';
import { literal } from '../names.js';
import type { Findings } from '../plan/findings.js';
import { findOutsiders, nameOutsiders } from '../plan/outsiders.js';
import { identifier } from '../sql/parse.js';
import { type Item, itemKey, itemsOf, type Structure, structureOf } from '../structure/item.js';
import { findMisfits, type Misfit } from './fit.js';
import { guarded, guardOf, innerViewOf } from './guard.js';
import { readersOf } from './readers.js';
import { CREATE_KEY_TABLE, KEY_TABLE, needsKey } from './restrictions.js';
import { shapeOf } from './shape.js';

export interface PortPlan extends Findings {
  migration: Migration;
  misfits: Misfit[];
  /** Its view as it is live. */
  live: Item | undefined;
  /** As PostgreSQL spells it. */
  query: string;
}

export interface PortSituation {
  space: Workspace;
  session: Session;
  homes: string[];
  mendAccess: boolean;
  /** Gives an item of the session the facts of the live one. */
  asLive: (item: Item) => Item;
}

export async function planPort(situation: PortSituation, port: Port): Promise<PortPlan> {
  const { space, session, homes, asLive } = situation;
  const read = async (relations?: string[]) => structureOf(itemsOf(await session.snapshot(relations)).map(asLive));
  const tagged = await session.inCatalog(() => viewsOf(session.db, session.schema, [port.key]));
  const name = tagged.find(({ view }) => view === port.view)?.view ?? tagged[0]?.view ?? port.view;
  let present = await read([name, port.view, innerViewOf(port.key)]);
  const before = present.get(itemKey('view', name));
  const findings: Findings = { problems: problemsOfName(space, present, { port, before }), warnings: [] };

  const { view, isExposed, problems } = await shapeOf({ session, runner: space.runner }, port, async (names) => {
    const had = (before?.columns ?? []).map((column) => column.name);
    if (!before || had.every((it, index) => it === names[index]) || !had.every((it) => names.includes(it)))
      return names;
    if (port.columns.length > 0 && !(await hasDependents(space.admin, before))) return names;
    if (port.columns.length > 0) {
      const message = `The port "${port.view}" keeps the order of its columns, with new ones at the end, since other views read it`;
      findings.warnings.push({ message, solution: 'List the columns in that order in its contract.' });
    }
    return [...had, ...names.filter((it) => !had.includes(it))];
  });

  findings.problems.push(...problems);

  // What depends on the view matters only if it must be made anew.
  const keepsColumns = !before || isExtensionOf(before, view);
  if (!keepsColumns || present.has(itemKey('view', innerViewOf(port.key)))) present = await read();
  const prelude =
    before && name !== port.view
      ? [stepOf(before, `ALTER VIEW ${identifier(name)} RENAME TO ${identifier(port.view)}`)]
      : [];
  const current = withKey(present, itemKey('view', name), view);

  if (isExposed && !present.has(itemKey('view', innerViewOf(port.key)))) {
    findings.warnings.push({
      message: `The port "${port.view}" reaches a function or a domain, so its query runs whole, with the product's rights: a reader's filter uses no index, and only the query itself sees the reader as current_user`,
      solution: 'For a large port, store the results in a table, and show that.',
    });
  }

  const own = { ...view, schema: space.schema, owner: space.owner };
  if (needsKey(port)) prelude.push(...(await keySteps(situation, own)));
  const wanted = isExposed ? guarded(own, port.key, [space.schema, ...homes]) : [own];
  const comparison = compare(current, portTargetOf(current, [...wanted, tagOf(own, port.key)], port.key));
  const migration = migrationOf(comparison, {
    prelude,
    access: portAccessSteps(situation, port, comparison.target, current),
  });
  const steps = migration.stages.flat();
  const outsiders = await findOutsiders(
    space.admin,
    steps.map(({ item }) => item),
    present,
  );
  findings.problems.push(...(await nameOutsiders(space.admin, steps, outsiders)));
  return {
    ...findings,
    migration,
    live: before?.origin,
    query: view.query ?? '',
    misfits: await findMisfits(session.db, port.columns, view.columns ?? []),
  };
}

/** A port's view says in its comment whose it is. `db` must have only pg_catalog on its path. */
export async function viewsOf(
  db: Db,
  schema: string,
  components: string[],
): Promise<{ view: string; component: string }[]> {
  return queryRows(
    db,
    { view: Text, component: Text },
    `SELECT relname AS view, description AS component FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
     JOIN pg_description ON objoid = c.oid AND classoid = 'pg_class'::regclass AND objsubid = 0
     WHERE nspname = $1 AND relkind = 'v' AND relowner = nspowner AND description = ANY($2)`,
    [schema, components],
  );
}

/** The keys of the guard and its inner view. */
export function guardKeysOf(component: string): string[] {
  return [itemKey('view', innerViewOf(component)), itemKey('function', `${guardOf(component)}()`)];
}

export function portTargetOf(current: Structure, wanted: Item[], component: string): Structure {
  const target = new Map(current);
  for (const key of guardKeysOf(component)) target.delete(key);
  const isGuarded = guardKeysOf(component).every((key) => current.has(key) && wanted.some((item) => item.key === key));
  for (const item of wanted) {
    const before = current.get(item.key);
    // PostgreSQL spells in its own way what `guarded` has written, and a copy may be spelled unlike its original.
    const isOurText = isGuarded && item.name !== innerViewOf(component) && item.kind !== 'comment';
    const isAlike = isOurText
      ? isDeepStrictEqual(before?.columns, item.columns) && before?.needs.some((key) => item.needs.includes(key))
      : before?.origin?.definition === item.definition && isDeepStrictEqual(before.columns, item.columns);
    target.set(item.key, before && isAlike ? before : { ...item, origin: before?.origin, grants: before?.grants });
  }
  return target;
}

export function portAccessSteps(
  { space, mendAccess }: Pick<PortSituation, 'space' | 'mendAccess'>,
  port: Pick<Port, 'key' | 'view'>,
  target: Structure,
  current: Structure,
): Step[] {
  const view = target.get(itemKey('view', port.view));
  if (!view) return [];
  const readers = readersOf(space, port.key);
  const name = identifier(view.name);
  const holders = [...new Set(view.grants?.map(({ role }) => role))];
  const strays = mendAccess ? holders.filter((role) => role !== readers) : [];
  const guard = target.get(guardKeysOf(port.key)[1] ?? '');
  const isGuardNew = guard && (guard !== current.get(guard.key) || view !== current.get(view.key));
  const callers = [...new Set([readers, ...holders.filter((role) => !strays.includes(role))])]
    .map(identifier)
    .join(', ');
  const statements = [
    ...(view.grants?.some(({ role, privilege }) => role === readers && privilege === 'SELECT')
      ? []
      : [`GRANT SELECT ON ${name} TO ${readers}`]),
    ...strays.map((role) => `REVOKE ALL ON ${name} FROM ${identifier(role)} CASCADE`),
    ...(isGuardNew
      ? [`REVOKE ALL ON FUNCTION ${guard.name} FROM PUBLIC`, `GRANT EXECUTE ON FUNCTION ${guard.name} TO ${callers}`]
      : []),
  ];
  return statements.map((statement) => stepOf(view, statement, { isAboutRoles: true }));
}

async function keySteps({ session, asLive, mendAccess }: PortSituation, view: Item): Promise<Step[]> {
  const table = (await session.snapshot([KEY_TABLE])).get(itemKey('table', KEY_TABLE));
  if (!table) return [stepOf(view, CREATE_KEY_TABLE, { note: "The product's secret for hashed columns" })];
  const strays = mendAccess ? new Set(asLive(table).grants?.map(({ role }) => role)) : [];
  return [...strays].map((role) =>
    stepOf(view, `REVOKE ALL ON ${KEY_TABLE} FROM ${identifier(role)} CASCADE`, { isAboutRoles: true }),
  );
}

function tagOf({ key, name, schema, owner }: Item, component: string): Item {
  const subject = `VIEW ${identifier(name)}`;
  const definition = literal(component).trim();
  return {
    key: itemKey('comment', `on ${key}`),
    kind: 'comment',
    name: `on ${key}`,
    root: key,
    needs: [key],
    outside: [],
    address: '',
    schema,
    owner,
    subject,
    definition,
  };
}

/** The structure once the view under `from` has the name of `view`. */
function withKey(structure: Structure, from: string, { key, name }: Item): Structure {
  if (from === key) return structure;
  const renamed = (it: string) => (it === from ? key : it);
  return structureOf(
    itemsOf(structure, (item) => item.kind !== 'comment' || item.root !== from).map((item) => ({
      ...item,
      ...(item.key === from && { key, name }),
      root: renamed(item.root),
      needs: item.needs.map(renamed),
    })),
  );
}

function problemsOfName(
  { owner }: Workspace,
  present: Structure,
  { port, before }: { port: Port; before: Item | undefined },
) {
  const holder = itemsOf(present, (item) => item.root === item.key && item.name === port.view)[0];
  if (!holder || (holder === before && holder.owner === owner)) return [];
  const message = `The name "${port.view}" is taken by a ${holder.kind} that is not this port's`;
  return [{ message, field: 'specific.view', solution: 'Give the port another specific.view, or remove that first.' }];
}

async function hasDependents(admin: Db, view: Item): Promise<boolean> {
  return [...(await findOutsiders(admin, [view], structureOf([view]))).values()].flat().length > 0;
}
