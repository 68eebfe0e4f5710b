/** The ports of other products that a workload names. */
import { type RowOf, Type } from '../../../adapters-sdk/index.js';
import { Bool, queryRows, Text, TextOrNull } from '../../queryRows.js';
import type { Db } from '../database/connect.js';
import { portsReadBy, type Workload } from '../describe/workload.js';

const UpstreamRelation = {
  schema: Text,
  name: Text,
  /** The key of the component whose port it is. */
  port: TextOrNull,
  isReadable: Bool,
  /** With text in place of any type of the producer's own. */
  columns: Type.Array(Type.Object({ name: Text, type: Text })),
};
export type UpstreamRelation = RowOf<typeof UpstreamRelation>;

const RELATIONS = `
  SELECT nspname AS schema, relname AS name, obj_description(c.oid, 'pg_class') AS port,
    EXISTS (SELECT FROM pg_roles r WHERE rolname = $2 AND has_table_privilege(r.oid, c.oid, 'SELECT')) AS "isReadable",
    (SELECT coalesce(json_agg(json_build_object('name', attname, 'type', CASE
        WHEN typnamespace = 'pg_catalog'::regnamespace THEN format_type(atttypid, atttypmod)
        WHEN (SELECT b.typnamespace FROM pg_type b WHERE b.oid = t.typbasetype) = 'pg_catalog'::regnamespace THEN format_type(typbasetype, typtypmod)
        ELSE 'text' END) ORDER BY attnum), '[]')
     FROM pg_attribute JOIN pg_type t ON t.oid = atttypid WHERE attrelid = c.oid AND attnum > 0 AND NOT attisdropped) AS columns
  FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
  WHERE nspname = ANY($1::name[]) AND relkind IN ('v', 'r', 'p', 'm') ORDER BY array_position($1::name[], nspname)`;

/** Those that it lists in `readsFrom`, and those of the same products that it may read and mentions. Of two with one name, the first. */
export async function findUpstream(
  { admin, runner, schema: own }: { admin: Db; runner: string; schema: string },
  workload: Workload,
  environment: string | undefined,
): Promise<{ relations: UpstreamRelation[]; missing: string[] }> {
  const ports = portsReadBy(workload, environment).filter(({ schema }) => schema !== own);
  if (ports.length === 0) return { relations: [], missing: [] };
  const rows = await queryRows(admin, UpstreamRelation, RELATIONS, [ports.map(({ schema }) => schema), runner]);
  const isListed = ({ port }: UpstreamRelation) => ports.some(({ key }) => key === port);
  const isMentioned = ({ name }: UpstreamRelation) => workload.sql.toLowerCase().includes(name.toLowerCase());
  const wanted = rows.filter((relation) => isListed(relation) || (relation.isReadable && isMentioned(relation)));
  return {
    relations: wanted.filter(({ name }, index) => wanted.findIndex((other) => other.name === name) === index),
    missing: ports.map(({ key }) => key).filter((key) => !rows.some(({ port }) => port === key)),
  };
}
