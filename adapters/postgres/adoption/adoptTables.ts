/**
 * An adopted table stays where it is, with the owner that it had, so whatever uses it goes on working. The product's
 * roles are only granted its rows. They cannot drop it, and neither can anything that removes the product.
 */
import { AdapterError, type Log } from '../../../adapters-sdk/index.js';
import { Int, oneRow, queryRows, Text } from '../../queryRows.js';
import { despiteRivals, inTransaction, open } from '../database/connect.js';
import { withLogin } from '../database/logins.js';
import type { Workspace } from '../database/workspace.js';
import type { ExecuteOptions } from '../execution/execute.js';
import { qualified, quote } from '../names.js';
import type { Item } from '../structure/item.js';
import { adoptionsOf, claim, erase, openLedger } from './ledger.js';

interface Holder {
  component: string;
  log: Log;
}

/** Takes all of the tables or none. */
export async function adoptTables(
  { admin, schema: workspace, runner }: Workspace,
  wish: Holder & { home: string; names: string[] },
): Promise<void> {
  const { home, names, component } = wish;
  await openLedger(admin);
  await inTransaction(admin, async () => {
    const [taken] = await claim(admin, { home, workspace, component }, names);
    if (taken !== undefined) throw new AdapterError(`The table "${home}"."${taken}" belongs to another product`);
  });

  // PostgreSQL only warns of a grant that it did not make.
  await despiteRivals(() => admin.query(`GRANT USAGE ON SCHEMA ${quote(home)} TO ${runner}`));
  if ((await admin.query("SELECT WHERE has_schema_privilege($1, $2, 'USAGE')", [runner, home])).rowCount) return;
  throw new AdapterError(`The adapter may not let the product into the schema "${home}"`, {
    solutions: ["Make the adapter's database user a member of the role that owns the schema."],
  });
}

/** The relations of a schema that the product has a right on, but for those that are wanted or that fill a wanted table's column. */
const SPARE = `
  SELECT DISTINCT relname AS name FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace, aclexplode(relacl)
  WHERE nspname = $1 AND pg_get_userbyid(grantee) = $2 AND relname <> ALL($3::name[]) AND NOT EXISTS (
    SELECT FROM pg_depend JOIN pg_attrdef d ON classid = 'pg_attrdef'::regclass AND d.oid = objid JOIN pg_class t ON t.oid = adrelid
    WHERE refobjid = c.oid AND c.relkind = 'S' AND t.relnamespace = n.oid AND t.relname = ANY($3::name[]))`;

/** Gives back what the component has adopted, but for the roots that it still wants. */
export async function releaseTables(space: Workspace, { component, log }: Holder, wanted: Item[] = []): Promise<void> {
  const { admin, runner } = space;
  const isWanted = (home: string, name: string) => wanted.some((item) => item.schema === home && item.name === name);
  const adoptions = await adoptionsOf(admin, space.schema);
  const released = adoptions.filter((it) => it.component === component && !isWanted(it.home, it.name));

  for (const home of new Set(released.map((it) => it.home))) {
    const staying = adoptions.filter((it) => it.home === home && !released.includes(it)).map(({ name }) => name);
    const isShared = adoptions.some((it) => it.home === home && it.component !== component);
    const rows = await queryRows(admin, { name: Text }, SPARE, [
      home,
      runner,
      [...staying, ...wanted.map(({ name }) => name)],
    ]);
    // Of what is no table, it is not known which other component wants it.
    const spare = rows.filter(({ name }) => !isShared || released.some((it) => it.name === name));
    if (spare.length > 0)
      await admin.query(`REVOKE ALL ON ${spare.map(({ name }) => qualified(home, name)).join(', ')} FROM ${runner}`);
    const sql = 'SELECT FROM pg_namespace WHERE nspname = $1';
    if (space.exists && staying.length === 0 && (await admin.query(sql, [home])).rowCount) {
      await despiteRivals(() => admin.query(`REVOKE USAGE ON SCHEMA ${quote(home)} FROM ${runner}`));
    }
  }
  for (const adoption of released) {
    await erase(admin, adoption);
    log.info(`"${adoption.home}"."${adoption.name}" is no longer adopted under that name, and no row of it is touched`);
  }
}

/**
 * Adopted tables are changed in their owner's name. If that owner trusts the product, this is a login with just those
 * rights. Otherwise it is a connection of the adapter's, which gets only statements that hold no code of the product's.
 */
export function connectionForAdopted(space: Workspace, roots: Item[], isTrusted: boolean): ExecuteOptions['connect'] {
  const { admin, owner, runner, signal } = space;
  if (isTrusted) {
    const roles = [...new Set([owner, ...roots.map((root) => root.owner)])];
    return (work) =>
      withLogin(admin, { family: runner, purpose: 'change', roles, actsAs: owner, signal }, ({ db }) => work(db));
  }
  return async (work) => {
    // If the adapter was killed, a statement of its may still be running.
    const name = `${runner} changes adopted tables`;
    await admin.query(
      'SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE application_name = $1 AND usename = current_user',
      [name],
    );
    const db = await open(admin.url);
    const { pid } = await oneRow(
      db,
      { pid: Int },
      "SELECT pg_catalog.pg_backend_pid() AS pid, pg_catalog.set_config('application_name', $1::text, false)",
      [name],
    );
    const stop = () => void admin.query('SELECT pg_terminate_backend($1)', [pid]).catch(() => undefined);
    signal.addEventListener('abort', stop);
    try {
      await work(db);
    } finally {
      signal.removeEventListener('abort', stop);
      await db.end();
    }
  };
}
