/** The tables and views of a schema, as the catalog has them. */
import { dbtTableOf, type RowOf, Type } from '../../../adapters-sdk/index.js';
import { queryRows, Text } from '../../queryRows.js';
import type { Db } from '../database/connect.js';
import { fitName, quote } from '../names.js';

const Relation = {
  id: Text,
  schema: Text,
  name: Text,
  kind: Type.Enum(['table', 'view', 'materialized view']),
  owner: Text,
  /** With text in place of any type that is not PostgreSQL's own. */
  columns: Type.Array(Type.Object({ name: Text, type: Text })),
};
export type Relation = RowOf<typeof Relation>;

const RELATIONS = `
  SELECT c.oid::text AS id, nspname AS schema, relname AS name, pg_get_userbyid(relowner) AS owner,
    CASE relkind WHEN 'v' THEN 'view' WHEN 'm' THEN 'materialized view' ELSE 'table' END AS kind,
    (SELECT coalesce(json_agg(json_build_object('name', attname, 'type', CASE
        WHEN typnamespace = 'pg_catalog'::regnamespace THEN format_type(atttypid, atttypmod)
        WHEN (SELECT b.typnamespace FROM pg_type b WHERE b.oid = t.typbasetype) = 'pg_catalog'::regnamespace THEN format_type(typbasetype, typtypmod)
        ELSE 'text' END) ORDER BY attnum), '[]')
     FROM pg_attribute JOIN pg_type t ON t.oid = atttypid WHERE attrelid = c.oid AND attnum > 0 AND NOT attisdropped) AS columns
  FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
  WHERE nspname = $1 AND relkind IN ('v', 'r', 'p', 'm', 'f') AND relname = ANY(coalesce($2::name[], ARRAY[relname]))`;

/** What has been switched away from, and is still read by some view, has a name that starts so. */
export const RETIRED = 'mw_retired_';

/** By their names. `db` must have only pg_catalog on its path. */
export async function relationsIn(db: Db, schema: string, names?: string[]): Promise<Map<string, Relation>> {
  const rows = await queryRows(db, Relation, RELATIONS, [schema, names]);
  return new Map(rows.map((row) => [row.name, row]));
}

/** The name of a model's table or view once it is published. */
export function publishedNameOf(alias: string): string {
  return fitName(dbtTableOf(alias));
}

/** `name` is as SQL writes it. */
export function createStandIn(name: string, { columns }: Pick<Relation, 'columns'>): string {
  return `CREATE TABLE ${name} (${columns.map((column) => `${quote(column.name)} ${column.type}`).join(', ')})`;
}
