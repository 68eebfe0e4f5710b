import type { Static, TSchema } from 'typebox';
import { Compile, type Validator } from 'typebox/compile';

/** The schema of each column that is read. Each is compiled when it is first used, so keep it in a constant. */
export type Columns = Record<string, TSchema>;
export type RowOf<Shape extends Columns> = { [Name in keyof Shape]: Static<Shape[Name]> };

const validators = new WeakMap<TSchema, Validator>();

/** Gives the rows of a query their type, or throws. The error names the column, and never quotes its value. */
export function checkRows<Shape extends Columns>(columns: Shape, rows: Record<string, unknown>[]): RowOf<Shape>[] {
  for (const [name, schema] of Object.entries(columns)) {
    const validator = validators.get(schema) ?? Compile(schema);
    validators.set(schema, validator);
    if (rows.every((row) => validator.Check(row[name]))) continue;
    throw new Error(`The column "${name}" does not fit its type, in a query for ${Object.keys(columns).join(', ')}`);
  }
  return rows as RowOf<Shape>[];
}
