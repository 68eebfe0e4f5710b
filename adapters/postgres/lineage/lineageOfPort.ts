import { type Lineage, type LineageSource, Type } from '../../../adapters-sdk/index.js';
import { type Db, queryRows, Text } from '../../queryRows.js';
import type { Port } from '../describe/port.js';
import { innerViewOf } from '../port/guard.js';
import { KEY_TABLE } from '../port/restrictions.js';
import { parseStatements } from '../sql/parse.js';
import { lineageOfSelects } from './lineageOfSelects.js';
import { readSurroundings } from './readSurroundings.js';

/** A type is named without its schema, which in a rehearsal is another. */
const VIEW = `
  SELECT pg_get_viewdef(c.oid) AS sql,
    (SELECT coalesce(json_object_agg(attname, regexp_replace(format_type(atttypid, atttypmod), '^[^.]+\\.', '')), '{}')
     FROM pg_attribute WHERE attrelid = c.oid AND attnum > 0) AS types
  FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
  WHERE nspname = $1 AND relname = ANY($2::name[]) AND relkind = 'v' ORDER BY array_position($2::name[], relname)`;

/**
 * That of its view as it stands in the first of `schemas`, masks and row rules included. `db` must have only pg_catalog
 * on its path.
 */
export async function lineageOfPort(
  db: Db,
  { key, view }: Pick<Port, 'key' | 'view'>,
  schemas: string[],
): Promise<Lineage | undefined> {
  const shape = { sql: Text, types: Type.Record(Text, Text) };
  // Behind a guard, the query has a view of its own.
  const [found] = await queryRows(db, shape, VIEW, [schemas[0], [innerViewOf(key), view]]);
  if (!found) return undefined;
  const { sql, types } = found;
  const surroundings = await readSurroundings(db, parseStatements(sql).statements, { own: schemas });
  const lineage = lineageOfSelects([{ schema: schemas[0], name: view, port: key, sql }], surroundings);

  const withoutKey = (sources: LineageSource[] = []) => sources.filter(({ table }) => table !== KEY_TABLE);
  const relations = lineage.relations.map((relation) => ({
    ...relation,
    columns: relation.columns.map((it) => ({ ...it, type: types[it.name], from: withoutKey(it.from) })),
    uses: withoutKey(relation.uses),
  }));
  return { ...lineage, relations };
}
