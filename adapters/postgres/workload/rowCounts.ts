/** How many rows a transaction has changed in each table. PostgreSQL counts them, also those of functions and triggers. */
import type { TableRows } from '../../../adapters-sdk/index.js';
import { Float, queryRows, Text } from '../../queryRows.js';
import type { Session } from '../database/session.js';

const COUNTS = `
  SELECT root.relname AS "table",
    sum(pg_stat_get_xact_tuples_inserted(c.oid) + pg_stat_get_xact_tuples_updated(c.oid))::float AS written,
    sum(pg_stat_get_xact_tuples_deleted(c.oid))::float AS deleted
  FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
  JOIN pg_class root ON root.oid = CASE WHEN c.relispartition THEN pg_partition_root(c.oid) ELSE c.oid END
  WHERE nspname = ANY($1::name[]) AND c.relkind IN ('r', 'm') GROUP BY 1 ORDER BY 1`;

/** The counters may still hold the connection's earlier transactions, so only the difference of two readings tells. */
export function readCounters({ db, inCatalog }: Session, schemas: string[]): Promise<TableRows[]> {
  return inCatalog(() => queryRows(db, { table: Text, written: Float, deleted: Float }, COUNTS, [schemas]));
}

/** Adds to `rows` what has happened between two readings. */
export function addRows(rows: TableRows[], before: TableRows[], after: TableRows[]): TableRows[] {
  const totals = new Map(rows.map((it) => [it.table, it]));
  const starts = new Map(before.map((it) => [it.table, it]));
  for (const { table, ...end } of after) {
    const total = (count: 'written' | 'deleted') =>
      (totals.get(table)?.[count] ?? 0) + Math.max(0, (end[count] ?? 0) - (starts.get(table)?.[count] ?? 0));
    const sum = { table, written: total('written'), deleted: total('deleted') };
    if (sum.written + sum.deleted > 0) totals.set(table, sum);
  }
  return [...totals.values()];
}
