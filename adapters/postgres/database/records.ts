/** What the adapter remembers of each component that it has deployed. */
import { Type } from '../../../adapters-sdk/index.js';
import { oneRow, queryRows, Text } from '../../queryRows.js';
import { ensureTable, tableExists } from './bookkeeping.js';
import type { Db } from './connect.js';

export interface Holder {
  admin: Db;
  schema: string;
}

const TABLE = 'meshwright_adapter.records';
const RecordOrNull = Type.Union([Type.Object({ kind: Text }), Type.Null()]);

/** By the components' keys. Each kind of component has a record of its own form. */
export async function readRecords<Value extends { kind: string }>(
  { admin, schema }: Holder,
  kind: Value['kind'],
  component?: string,
): Promise<Map<string, Value>> {
  if (!(await tableExists(admin, TABLE))) return new Map();
  const rows = await queryRows(
    admin,
    { component: Text, record: RecordOrNull },
    `SELECT component, CASE pg_xact_status(next_transaction) WHEN 'committed' THEN next ELSE record END AS record
     FROM ${TABLE} WHERE workspace = $1 AND component = coalesce($2, component)`,
    [schema, component],
  );
  return new Map(rows.flatMap((row) => (row.record?.kind === kind ? [[row.component, row.record as Value]] : [])));
}

export async function writeRecord({ admin, schema }: Holder, component: string, record: object): Promise<void> {
  await ensureTable(admin, TABLE);
  await admin.query(
    `INSERT INTO ${TABLE} VALUES ($1, $2, $3)
     ON CONFLICT (workspace, component) DO UPDATE SET record = $3, next = NULL, next_transaction = NULL`,
    [schema, component, JSON.stringify(record)],
  );
}

/**
 * Writes a record that holds only if the open transaction of `db` commits. So a change and its record are one, although
 * the connection that makes the change may not write records. Follow it with `writeRecord`.
 */
export async function writeRecordWith(
  db: Db,
  { admin, schema }: Holder,
  component: string,
  record: object,
): Promise<void> {
  const { id } = await oneRow(db, { id: Text }, 'SELECT pg_catalog.pg_current_xact_id()::text AS id');
  await ensureTable(admin, TABLE);
  await admin.query(
    `INSERT INTO ${TABLE} AS r VALUES ($1, $2, NULL, $3, $4::xid8) ON CONFLICT (workspace, component) DO UPDATE SET
       record = CASE pg_xact_status(r.next_transaction) WHEN 'committed' THEN r.next ELSE r.record END,
       next = $3, next_transaction = $4::xid8`,
    [schema, component, JSON.stringify(record), id],
  );
}

/** Without `component`, all of the product's. */
export async function eraseRecords({ admin, schema }: Holder, component?: string): Promise<void> {
  if (!(await tableExists(admin, TABLE))) return;
  await admin.query(`DELETE FROM ${TABLE} WHERE workspace = $1 AND component = coalesce($2, component)`, [
    schema,
    component,
  ]);
}
