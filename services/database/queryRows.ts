/** The one way to read the rows of raw SQL, and the types that most columns have. */
import type pg from 'pg';
import { Type } from 'typebox';
import { checkRows, type Columns, type RowOf } from '../../core/checkRows.js';
import type { Database } from './connect.js';

export const Text = Type.String();
export const TextOrNull = Type.Union([Text, Type.Null()]);
export const TextArray = Type.Array(Text);
export const Int = Type.Integer();
export const Int8 = Type.BigInt();
export const Bool = Type.Boolean();
export const BoolOrNull = Type.Union([Bool, Type.Null()]);
export const Timestamp = Type.Refine(Type.Unsafe<Date>({}), (value) => value instanceof Date);

/** A tag for a query, as in ``await queryRows(db, { ref: Text })`SELECT ref FROM "Entity"` ``. */
export function queryRows<Shape extends Columns>(
  db: Database,
  columns: Shape,
): (sql: TemplateStringsArray, ...values: unknown[]) => Promise<RowOf<Shape>[]> {
  return async (sql, ...values) => checkRows(columns, await db.$queryRaw(sql, ...values));
}

/** For a connection without Prisma, as migrations and backups have. */
export async function queryClientRows<Shape extends Columns>(
  client: pg.ClientBase,
  columns: Shape,
  sql: string,
  values?: unknown[],
): Promise<RowOf<Shape>[]> {
  return checkRows(columns, (await client.query<Record<string, unknown>>(sql, values)).rows);
}
