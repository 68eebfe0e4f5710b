/** What PostgreSQL's own catalog says of our tables, so that a backup needs no list that could go out of date. */
import pg from 'pg';
import type { BackupHeader } from '../../core/operations/backupHeader.js';
import { readMigration } from '../database/migrate.js';
import { queryClientRows, Text, TextArray } from '../database/queryRows.js';

type Table = BackupHeader['tables'][number];

const IN_OUR_SCHEMA = 'relnamespace = (SELECT oid FROM pg_namespace WHERE nspname = current_schema())';

/**
 * Those that these migrations name, since another application's may stand beside them. Leases and unlogged
 * tables are left out: they are worthless after a restore.
 */
export async function listTables(client: pg.Client, migrations: string[]): Promise<Table[]> {
  const sql = (await Promise.all(migrations.map(readMigration))).join('\n');
  const rows = await queryClientRows(
    client,
    { name: Text, columns: TextArray },
    `
    SELECT relname AS name, array_agg(attname::text ORDER BY attnum) AS columns
    FROM pg_class JOIN pg_attribute ON attrelid = pg_class.oid
    WHERE ${IN_OUR_SCHEMA} AND relkind = 'r' AND relpersistence = 'p' AND relname <> 'Lease'
      AND attnum > 0 AND NOT attisdropped AND attgenerated = ''
    GROUP BY relname ORDER BY relname`,
  );
  return rows.filter(({ name }) => sql.includes(`TABLE "${name}"`) || sql.includes(`RENAME TO "${name}"`));
}

/** Those that number the rows of these tables, and have been used. */
export async function listSequences(client: pg.Client, tables: Table[]): Promise<Record<string, string>> {
  const rows = await queryClientRows(
    client,
    { name: Text, value: Text },
    `SELECT sequencename AS name, last_value::text AS value FROM pg_sequences
     JOIN pg_depend ON classid = 'pg_class'::regclass AND objid = to_regclass(quote_ident(sequencename))
     WHERE schemaname = current_schema() AND refobjid = ANY($1::regclass[]) AND last_value IS NOT NULL`,
    [namesOf(tables)],
  );
  return Object.fromEntries(rows.map(({ name, value }) => [name, value]));
}

export function copyTarget({ name, columns }: Table): string {
  return `${pg.escapeIdentifier(name)} (${columns.map((column) => pg.escapeIdentifier(column)).join(', ')})`;
}

/**
 * Empties the tables and lets `fill` write them in any order. Foreign keys are dropped and made again, which checks
 * them, because only a superuser may switch them off.
 */
export async function refill(client: pg.Client, ours: Table[], fill: () => Promise<void>): Promise<void> {
  const tables = namesOf(ours);
  const keys = await queryClientRows(
    client,
    { drop: Text, add: Text },
    `
    SELECT format('ALTER TABLE %s DROP CONSTRAINT %I', conrelid::regclass, conname) AS drop,
      format('ALTER TABLE %s ADD CONSTRAINT %I %s', conrelid::regclass, conname, pg_get_constraintdef(oid)) AS add
    FROM pg_constraint WHERE contype = 'f' AND conrelid = ANY($1::regclass[])`,
    [tables],
  );
  const triggers = (verb: string) => tables.map((table) => `ALTER TABLE ${table} ${verb} TRIGGER USER`);

  await client.query(
    [...keys.map(({ drop }) => drop), ...triggers('DISABLE'), `TRUNCATE ${tables.join(', ')}`].join(';'),
  );
  await fill();
  await client.query([...keys.map(({ add }) => add), ...triggers('ENABLE'), `ANALYZE ${tables.join(', ')}`].join(';'));
}

function namesOf(tables: Table[]): string[] {
  return tables.map(({ name }) => pg.escapeIdentifier(name));
}
