/** The one way for an adapter to read rows from PostgreSQL, and the types that most columns have. */
import type pg from 'pg';
import { checkRows, type Columns, type RowOf, Type } from '../adapters-sdk/index.js';

/** A connection, as far as it is needed for queries. */
export interface Db {
  query: (query: string | pg.QueryConfig, values?: unknown[]) => Promise<pg.QueryResult<Record<string, unknown>>>;
}

/** A `bigint` and a `numeric` also come as text. */
export const Text = Type.String();
export const TextOrNull = Type.Union([Text, Type.Null()]);
export const TextArray = Type.Array(Text);
export const Int = Type.Integer();
export const Float = Type.Number();
export const Bool = Type.Boolean();

export async function queryRows<Shape extends Columns>(
  db: Db,
  columns: Shape,
  sql: string | pg.QueryConfig,
  values?: unknown[],
): Promise<RowOf<Shape>[]> {
  return checkRows(columns, (await db.query(sql, values)).rows);
}

export async function oneRow<Shape extends Columns>(
  db: Db,
  columns: Shape,
  sql: string,
  values?: unknown[],
): Promise<RowOf<Shape>> {
  const [row] = await queryRows(db, columns, sql, values);
  if (!row) throw new Error(`No row came of: ${sql}`);
  return row;
}
