/**
 * PostgreSQL runs the functions of a view with the rights of whoever reads it. So a port whose query reaches any code
 * of its producer's gets a guard between the two: a function that runs the query with the producer's rights, and then
 * undoes whatever that has changed. Other ports stay plain views, through which a reader's filters reach the indexes.
 */
import { queryRows, Text } from '../../queryRows.js';
import type { Db } from '../database/connect.js';
import { digest, pathOf } from '../names.js';
import { identifier, replaceKeywords } from '../sql/parse.js';
import { type Item, itemKey } from '../structure/item.js';

export const PORT_OPTIONS = 'WITH (security_barrier)';

export function innerViewOf(component: string): string {
  return `mw_query_${digest(component)}`;
}

export function guardOf(component: string): string {
  return `mw_rows_${digest(component)}`;
}

/** The three items that stand in place of `view`: its query under another name, the guard, and the view on that. */
export function guarded(view: Item, component: string, schemas: string[]): [Item, Item, Item] {
  const name = innerViewOf(component);
  const inner = {
    ...view,
    name,
    definition: withReader(view.definition),
    key: itemKey('view', name),
    root: itemKey('view', name),
  };
  const signature = `${guardOf(component)}()`;
  const key = itemKey('function', signature);
  const definition = [
    `CREATE OR REPLACE FUNCTION ${signature} RETURNS SETOF ${name} LANGUAGE plpgsql SECURITY DEFINER SET search_path = ${pathOf(schemas)} AS $$`,
    `BEGIN RETURN QUERY SELECT * FROM ${name}; RAISE SQLSTATE 'MW000'; EXCEPTION WHEN SQLSTATE 'MW000' THEN RETURN; END $$`,
  ].join('\n');
  const { schema, owner } = view;
  const guard: Item = {
    key,
    root: key,
    kind: 'function',
    variety: 'function',
    name: signature,
    definition,
    needs: [inner.key],
    outside: [],
    address: '',
    schema,
    owner,
  };
  const query = `SELECT ${(view.columns ?? []).map((column) => identifier(column.name)).join(', ')} FROM ${signature}`;
  return [inner, guard, { ...view, query, definition: `${PORT_OPTIONS} AS ${query}`, needs: [key] }];
}

/** Behind the guard, CURRENT_USER is the producer. This is the reader there, as PostgreSQL would spell it. */
const READER = "(COALESCE(NULLIF(current_setting('role'::text), 'none'::text), (SESSION_USER)::text))::name";

export function withReader(sql: string): string {
  return replaceKeywords(sql, ['current_user', 'current_role', 'user'], READER);
}

const isOfExtension =
  "EXISTS (SELECT FROM pg_depend e WHERE e.classid = reached.class AND e.objid = reached.id AND e.deptype = 'e')";

/**
 * Planning a query also evaluates parts of its tables' indexes, checks and statistics. Of PostgreSQL's own functions,
 * those count that change things, run a query of their own, or call a type's code.
 */
const EXPOSED = `
  WITH RECURSIVE reached (view, class, id) AS (
    SELECT relname, 'pg_class'::regclass::oid, c.oid FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
    WHERE nspname = $1 AND relname = ANY($2::name[])
    UNION
    SELECT view, next.* FROM reached, LATERAL (
      SELECT 'pg_rewrite'::regclass::oid, w.oid FROM pg_rewrite w JOIN pg_class v ON v.oid = ev_class AND relkind = 'v'
        WHERE class = 'pg_class'::regclass AND ev_class = id AND ev_type = '1'
      UNION ALL SELECT class, inhrelid FROM pg_inherits WHERE class = 'pg_class'::regclass AND inhparent = id
      UNION ALL SELECT classid, objid FROM pg_depend WHERE class = 'pg_class'::regclass AND refclassid = class AND refobjid = id AND deptype = 'a'
        AND (classid IN ('pg_class'::regclass, 'pg_policy'::regclass, 'pg_statistic_ext'::regclass)
          OR classid = 'pg_constraint'::regclass AND (SELECT contype FROM pg_constraint WHERE oid = objid) IN ('c', 'x'))
      UNION ALL SELECT refclassid, refobjid FROM pg_depend WHERE classid = class AND objid = id AND objsubid = 0
        AND class NOT IN ('pg_proc'::regclass, 'pg_type'::regclass, 'pg_namespace'::regclass)) next)
  SELECT DISTINCT view FROM reached WHERE CASE class
    WHEN 'pg_proc'::regclass THEN NOT ${isOfExtension}
    WHEN 'pg_operator'::regclass THEN NOT ${isOfExtension}
    WHEN 'pg_type'::regclass THEN NOT ${isOfExtension} AND NOT EXISTS (SELECT FROM pg_type WHERE typtype = 'e' AND id IN (oid, typarray))
    ELSE EXISTS (
      SELECT FROM regexp_matches(CASE class
        WHEN 'pg_rewrite'::regclass THEN (SELECT ev_action::text FROM pg_rewrite WHERE oid = id)
        WHEN 'pg_policy'::regclass THEN (SELECT polqual::text FROM pg_policy WHERE oid = id) END, ':(?:funcid|aggfnoid) (\\d+)', 'g') called
      JOIN pg_proc p ON p.oid = called[1]::oid
      WHERE provolatile = 'v' AND proname NOT IN ('random', 'gen_random_uuid', 'clock_timestamp')
        OR proname ~ '_to_xml|populate_record|^pg_input_|_in$'
        OR proname ~ 'json' AND EXISTS (SELECT FROM pg_cast JOIN pg_proc f ON f.oid = castfunc JOIN pg_language l ON l.oid = f.prolang
          WHERE casttarget IN ('json'::regtype, 'jsonb'::regtype) AND lanname NOT IN ('c', 'internal'))) END`;

/** Those of the views whose reading would run code of their maker's. `db` must have only pg_catalog on its path. */
export async function findExposed(db: Db, schema: string, views: string[]): Promise<string[]> {
  if (views.length === 0) return [];
  const rows = await queryRows(db, { view: Text }, { name: 'exposed', text: EXPOSED, values: [schema, views] });
  return rows.map(({ view }) => view);
}
