/** Whether a port's real columns have the types that its contract promises. */
import type pg from 'pg';
import type { Mask, Problem, RowOf } from '../../../adapters-sdk/index.js';
import { oneRow, Text } from '../../queryRows.js';
import { attempt, type Db, runOne } from '../database/connect.js';
import type { ListedColumn } from '../describe/listedTable.js';
import type { Attribute } from '../structure/item.js';

export interface Misfit {
  column: string;
  promised: string;
  real: string;
  /** Whether both are numbers, say, or the promise is mere text. */
  isClose: boolean;
}

export interface PortRecord {
  kind: 'outputport';
  /** The columns that have never had their promised types. */
  misfits: string[];
  /** By column, if it has any. */
  masks?: Record<string, Mask> | undefined;
}

const Spelling = {
  type: Text,
  /** `S` for text, `E` for an enum, and so on. */
  category: Text,
};
type Spelling = RowOf<typeof Spelling>;

const spellings = new WeakMap<Db, Map<string, Spelling>>();

/** As PostgreSQL's catalog has it, and a domain as its base. `db` must be in a transaction. */
export async function spell(db: Db, type: string): Promise<Spelling | undefined> {
  const known = spellings.get(db) ?? new Map<string, Spelling>();
  spellings.set(db, known);
  if (known.has(type)) return known.get(type);
  await attempt(db, async () => {
    const [field] = (await runOne(db, `SELECT NULL::${type} LIMIT 0`)).fields;
    if (field) known.set(type, await spellField(db, field));
  });
  return known.get(type);
}

/** The type of a column of a result, which for a domain is its base. */
export function spellField(db: Db, { dataTypeID, dataTypeModifier }: pg.FieldDef): Promise<Spelling> {
  const sql =
    'SELECT pg_catalog.format_type(oid, $2::int) AS type, typcategory AS category FROM pg_catalog.pg_type WHERE oid = $1::oid';
  return oneRow(db, Spelling, sql, [dataTypeID, dataTypeModifier]);
}

/** A promise without a size is kept by any size. */
export function hasType(real: string, promised: string): boolean {
  return real === promised || real.replace(/\(.*\)/, '') === promised;
}

export async function findMisfits(
  db: Db,
  promises: ListedColumn[],
  columns: Pick<Attribute, 'name' | 'type'>[],
): Promise<Misfit[]> {
  const misfits: Misfit[] = [];
  for (const { name, type } of promises) {
    const column = columns.find((it) => it.name === name);
    if (type === undefined || !column || hasType(column.type, type)) continue;
    const promised = await spell(db, type);
    const real = await spell(db, column.type);
    if (!promised || !real || hasType(real.type, promised.type)) continue;
    const isAnyText = promised.type === 'text' || promised.type === 'character varying';
    if (
      (isAnyText && ['S', 'E'].includes(real.category)) ||
      [real.type, promised.type].every((it) => it.startsWith('json'))
    )
      continue;
    misfits.push({
      column: name,
      promised: promised.type,
      real: column.type,
      isClose: real.category === promised.category || promised.category === 'S',
    });
  }
  return misfits;
}

/**
 * A change that breaks a promise which was kept is an error, and so is a new promise of a wholly different type. A
 * contract that has always been a little off goes on with a warning.
 */
export function isBreach(
  { column, real, isClose }: Misfit,
  live: Attribute[] | undefined,
  record: PortRecord | undefined,
): boolean {
  const before = live?.find(({ name }) => name === column);
  if (!before) return !isClose;
  return before.type !== real || (record !== undefined && !record.misfits.includes(column));
}

export function describeMisfit(view: string, { column, promised, real }: Misfit): Problem {
  return {
    message: `The column "${column}" of the port "${view}" would be ${real}, but its contract says ${promised}`,
    field: 'dataContract.schema',
    solution: `Change the port's contract, or keep its type with a cast in its specific.query: ${column}::${promised}.`,
  };
}
