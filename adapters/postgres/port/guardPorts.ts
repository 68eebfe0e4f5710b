/** A workload or a storage can bring code within the reach of a port that was plain. That port then gets its guard. */
import { queryRows, Text } from '../../queryRows.js';
import { CATALOG_ONLY, type Db, tentatively } from '../database/connect.js';
import { type Place, usersOf, type Workspace } from '../database/workspace.js';
import { execute, type ExecuteOptions } from '../execution/execute.js';
import { compare } from '../migration/compare.js';
import { migrationOf } from '../migration/migrationOf.js';
import { readLive } from '../plan/readLive.js';
import { itemKey } from '../structure/item.js';
import { findExposed, guarded, innerViewOf } from './guard.js';
import { portAccessSteps, portTargetOf, viewsOf } from './planPort.js';

export interface PortView {
  view: string;
  component: string;
}

/** As `db` sees them, which must have only pg_catalog on its path. */
export async function findUnguarded(space: Place, db: Db = space.admin): Promise<PortView[]> {
  const ports = await viewsOf(db, space.schema, await usersOf(space));
  const sql =
    'SELECT viewname AS name FROM pg_views WHERE schemaname = $1 AND viewname = ANY($2::name[]) AND viewowner = (SELECT pg_get_userbyid(nspowner) FROM pg_namespace WHERE nspname = $1)';
  const inner =
    ports.length > 0
      ? await queryRows(db, { name: Text }, sql, [space.schema, ports.map(({ component }) => innerViewOf(component))])
      : [];
  const plain = ports.filter(({ component }) => !inner.some(({ name }) => name === innerViewOf(component)));
  const exposed = await findExposed(
    db,
    space.schema,
    plain.map(({ view }) => view),
  );
  return plain.filter(({ view }) => exposed.includes(view));
}

export async function guardPorts(
  space: Workspace,
  ports: PortView[],
  options: Pick<ExecuteOptions, 'homes' | 'lockSeconds' | 'log'>,
): Promise<void> {
  const { homes, lockSeconds, log } = options;
  for (const { view: name, component } of ports) {
    const current = await readLive(space, homes, [name]);
    const view = current.get(itemKey('view', name));
    if (!view) continue;
    log.info(`The port "${name}" reaches code of the product's, which from now on runs with the product's rights`);
    const comparison = compare(
      current,
      portTargetOf(current, guarded({ ...view, origin: undefined }, component, [space.schema, ...homes]), component),
    );
    const access = portAccessSteps(
      { space, mendAccess: false },
      { key: component, view: name },
      comparison.target,
      current,
    );
    await execute(space, migrationOf(comparison, { access }), { homes, lockSeconds, log });
  }
}

export class ExposesPorts extends Error {
  constructor(readonly ports: PortView[]) {
    super("It would bring the product's code within the reach of a plain port");
  }
}

/** For the end of a transaction that may have changed what ports reach. Whatever it has put off until its commit runs first. */
export async function refuseExposure(space: Place, db: Db): Promise<void> {
  await db.query('SET CONSTRAINTS ALL IMMEDIATE; CLOSE ALL');
  const ports = await tentatively(db, () => db.query(CATALOG_ONLY).then(() => findUnguarded(space, db)));
  if (ports.length > 0) throw new ExposesPorts(ports);
}
