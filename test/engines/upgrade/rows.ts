import assert from 'node:assert/strict';
import { sql } from '../../support/backends.js';

/** The rows of every table and view in these schemas, by its name. */
export async function readRows(warehouse, schemas) {
  const relations = await sql(
    warehouse,
    `SELECT format('%I.%I', table_schema, table_name) AS name FROM information_schema.tables WHERE table_schema = ANY($1)`,
    [schemas],
  );
  const rows = {};
  for (const { name } of relations) {
    const found = await sql(warehouse, `SELECT to_jsonb(it) AS row FROM ${name} it`);
    rows[name] = found.map(({ row }) => row);
  }
  return rows;
}

/** Every table and view of `before` is still there, with the same values in the columns that it had then. */
export function assertRowsKept(before, now) {
  for (const [name, rows] of Object.entries(before)) {
    assert.ok(now[name], `${name} is gone`);
    const columns = Object.keys(rows[0] ?? {});
    const valuesOf = (row) => JSON.stringify(columns.map((column) => (column in row ? row[column] : 'is gone')));
    assert.deepEqual({ [name]: now[name].map(valuesOf).sort() }, { [name]: rows.map(valuesOf).sort() });
  }
}

export async function columnsOf(warehouse, table) {
  const text = 'SELECT attname FROM pg_attribute WHERE attrelid = to_regclass($1) AND attnum > 0 AND NOT attisdropped';
  const rows = await sql(warehouse, text, [table]);
  return rows.map(({ attname }) => attname);
}

/** Runs a query with the rights of an identity. */
export function readAs(warehouse, identity, query) {
  return sql(warehouse, `SET ROLE "${identity}"; ${query}`);
}
