import type pg from 'pg';
import { AdapterError, type Log } from '../../adapters-sdk/index.js';
import { type Column, constraintOf, typeOf } from './columns.js';
import { quote } from './names.js';
import { attempt, withViewsAside } from './relations.js';

export interface Table {
  name: string;
  schema: Column[];
}

interface Present {
  type: string;
  required: boolean;
}

/** Creates a table, or changes it in place. Without `removeData`, no column is dropped and no value is altered. */
export async function syncTable(
  db: pg.Client,
  table: Table,
  { removeData, log }: { removeData: boolean; log: Log },
): Promise<void> {
  const alter = async (change: string) => {
    log.info(`${table.name}: ${change}`);
    await db.query(`ALTER TABLE ${quote(table.name)} ${change}`);
  };
  await db.query(`CREATE TABLE IF NOT EXISTS ${quote(table.name)} ()`);
  const present = await columnsOf(db, table);
  const retyped = retypedIn(table, present);
  const spare = [...present.keys()].filter((name) => !table.schema.some((column) => column.name === name));
  const [dropped, kept] = removeData ? [spare, []] : [[], spare];

  const keys = await keysOf(db, table);
  const wantedKeys = wantedKeysOf(table);
  for (const [definition, name] of keys)
    if (!wantedKeys.includes(definition)) await alter(`DROP CONSTRAINT ${quote(name)}`);

  if (retyped.length + dropped.length > 0) {
    const broken = await withViewsAside(db, async () => {
      await db.query(`LOCK TABLE ${quote(table.name)}`);
      const [loss] = removeData ? [] : await lossesOf(db, table);
      if (loss) throw new AdapterError(loss.message, { solutions: [loss.solution] });
      for (const { name, to } of retyped) await alter(`ALTER ${quote(name)} TYPE ${to} USING ${quote(name)}::${to}`);
      for (const name of dropped) await alter(`DROP COLUMN ${quote(name)}`);
    });
    for (const name of broken)
      log.warn(`The view "${name}" no longer fits, and is gone until its component is provisioned`);
  }

  for (const column of table.schema) {
    const required = ['NOT_NULL', 'PRIMARY_KEY'].includes(constraintOf(column));
    if (!present.has(column.name)) await alter(`ADD ${quote(column.name)} ${typeOf(column) ?? ''}`);
    if (required === (present.get(column.name)?.required ?? false)) continue;
    await alter(`ALTER ${quote(column.name)} ${required ? 'SET' : 'DROP'} NOT NULL`);
  }
  for (const name of kept) {
    log.warn(
      `${table.name}: the column "${name}" is not in the contract. To drop it, deploy with --force --remove-data`,
    );
    if (present.get(name)?.required) await alter(`ALTER ${quote(name)} DROP NOT NULL`);
  }
  for (const definition of wantedKeys) if (!keys.has(definition)) await alter(`ADD ${definition}`);
}

/** The changes of type that some stored value would not survive, there and back. */
export async function lossesOf(db: pg.Client, table: Table): Promise<{ message: string; solution: string }[]> {
  const losses = [];
  for (const { name, from, to } of retypedIn(table, await columnsOf(db, table))) {
    const column = quote(name);
    const altered = `SELECT FROM ${quote(table.name)} WHERE ${column}::${to}::${from}::text IS DISTINCT FROM ${column}::text LIMIT 1`;
    const found: unknown[] = [];
    const converts = await attempt(db, async () => found.push(...(await db.query<object>(altered)).rows));
    if (converts && found.length === 0) continue;
    losses.push({
      message: `Changing "${table.name}"."${name}" from ${from} to ${to} would ${converts ? 'cut' : 'fail on'} stored values`,
      solution: converts
        ? 'Keep the type, or accept the loss with --remove-data.'
        : 'Keep the type, or add a new column.',
    });
  }
  return losses;
}

function retypedIn({ schema }: Table, present: Map<string, Present>) {
  return schema.flatMap((column) => {
    const [from, to] = [present.get(column.name)?.type, typeOf(column)];
    return from && to && from !== to ? [{ name: column.name, from, to }] : [];
  });
}

async function columnsOf(db: pg.Client, { name }: Table): Promise<Map<string, Present>> {
  const { rows } = await db.query<Present & { name: string }>(
    `SELECT attname AS name, format_type(atttypid, atttypmod) AS type, attnotnull AS required
     FROM pg_attribute WHERE attrelid = to_regclass($1) AND attnum > 0 AND NOT attisdropped`,
    [quote(name)],
  );
  return new Map(rows.map((row) => [row.name, row]));
}

/** The names of the table's keys, by their definitions. */
async function keysOf(db: pg.Client, { name }: Table): Promise<Map<string, string>> {
  const { rows } = await db.query<{ name: string; isPrimary: boolean; columns: string[] }>(
    `SELECT conname AS name, contype = 'p' AS "isPrimary",
       ARRAY(SELECT attname::text FROM pg_attribute WHERE attrelid = conrelid AND attnum = ANY(conkey)) AS columns
     FROM pg_constraint WHERE conrelid = to_regclass($1) AND contype IN ('p', 'u')`,
    [quote(name)],
  );
  return new Map(rows.map((row) => [definitionOf(row.isPrimary ? 'PRIMARY KEY' : 'UNIQUE', row.columns), row.name]));
}

function wantedKeysOf({ schema }: Table): string[] {
  const having = (constraint: string) =>
    schema.filter((column) => constraintOf(column) === constraint).map(({ name }) => name);
  const primary = having('PRIMARY_KEY');
  const uniques = having('UNIQUE').map((name) => definitionOf('UNIQUE', [name]));
  return primary.length > 0 ? [definitionOf('PRIMARY KEY', primary), ...uniques] : uniques;
}

function definitionOf(kind: string, columns: string[]): string {
  return `${kind} (${columns.toSorted().map(quote).join(', ')})`;
}
