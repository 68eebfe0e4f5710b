import pg from 'pg';
import { Bool, oneRow, queryRows } from '../../queryRows.js';
import { hasCode } from '../database/connect.js';
import type { Step } from '../migration/step.js';
import { identifier } from '../sql/parse.js';
import { outwaitVacuum, type Patience, patiently } from './patiently.js';

/** A table this small is indexed in a moment, so it need not wait for every older transaction in the database. */
const SMALL_TABLE = 1024 * 1024;

/** Builds an index concurrently, unless an earlier try has. What a failed build leaves is dropped. */
export async function buildIndex(patience: Patience, { statement, concurrentIndex = '', item }: Step): Promise<void> {
  const { db, lockSeconds } = patience;
  const index = identifier(concurrentIndex);
  const table = identifier(item.parent ?? '');
  const validity = async () => {
    const sql =
      'SELECT indisvalid AS "isValid" FROM pg_catalog.pg_index WHERE indexrelid = pg_catalog.to_regclass($1::text)';
    return (await queryRows(db, { isValid: Bool }, sql, [index]))[0]?.isValid;
  };
  const dropIfInvalid = async () => {
    if ((await validity()) === false) await patiently(patience, () => db.query(`DROP INDEX ${index}`));
  };
  if (await validity()) return;
  await dropIfInvalid();

  const sql =
    'SELECT pg_catalog.pg_relation_size(oid) < $2 AS "isSmall", relkind = $3 AS "isTable" FROM pg_catalog.pg_class WHERE oid = $1::regclass';
  const { isSmall, isTable } = await oneRow(db, { isSmall: Bool, isTable: Bool }, sql, [table, SMALL_TABLE, 'r']);
  try {
    await db.query(`SET lock_timeout = '${isSmall ? 2 : lockSeconds}s'`);
    await db.query(statement);
  } catch (error) {
    if (!(error instanceof pg.DatabaseError) || hasCode(error, '57P')) throw error;
    await dropIfInvalid();
    if (!isSmall || !hasCode(error, '55P03')) throw error;
    await patiently(patience, () =>
      outwaitVacuum(db, isTable ? [table] : []).then(() => db.query(statement.replace(' CONCURRENTLY', ''))),
    );
  }
}
