/** Each run builds in a schema of its own, which no reader can reach. */
import { randomBytes } from 'node:crypto';
import { queryRows, Text } from '../../queryRows.js';
import type { Db } from '../database/connect.js';
import type { Place } from '../database/workspace.js';
import { qualified } from '../names.js';
import { publishedNameOf, relationsIn } from './relations.js';

/** A hook may have made a function there that a published view calls. Dropping that would take the view's ports along. */
const IDLE = `
  SELECT nspname AS name FROM pg_namespace n WHERE starts_with(nspname, $1) AND NOT EXISTS (
    SELECT FROM pg_depend member
    JOIN pg_depend need ON (need.refclassid, need.refobjid) = (member.classid, member.objid) AND need.deptype = 'n'
    WHERE member.refclassid = 'pg_namespace'::regclass AND member.refobjid = n.oid
    AND position(nspname IN (pg_identify_object(need.classid, need.objid, 0)).identity) = 0)`;

/** Of those that index the same in the same way, the first stays. */
const REPEATED_INDEXES = `
  SELECT name FROM (
    SELECT indexrelid, indexrelid::regclass::text AS name, row_number() OVER alike AS place
    FROM pg_index JOIN pg_class c ON c.oid = indexrelid JOIN pg_namespace n ON n.oid = relnamespace WHERE nspname = $1
    WINDOW alike AS (
      PARTITION BY indrelid, indisunique, substring(pg_get_indexdef(indexrelid) FROM ' USING .*') ORDER BY indexrelid)) indexes
  WHERE place > 1 AND NOT EXISTS (SELECT FROM pg_constraint WHERE conindid = indexrelid)`;

export async function withBuildSchema<Result>(
  space: Place,
  work: (schema: string) => Promise<Result>,
): Promise<Result> {
  const schema = prefixOf(space) + randomBytes(4).toString('hex');
  await dropBuildSchemas(space);
  await space.admin.query(`CREATE SCHEMA ${schema} AUTHORIZATION ${space.runner}`);
  try {
    return await work(schema);
  } finally {
    await dropBuildSchemas(space);
  }
}

/** Also those that a killed adapter has left. Call it in the product's turn. */
async function dropBuildSchemas(space: Place): Promise<void> {
  for (const { name } of await queryRows(space.admin, { name: Text }, IDLE, [prefixOf(space)]))
    await space.admin.query(`DROP SCHEMA ${qualified(undefined, name)} CASCADE`);
}

/** dbt adds to copies, so that a batch which fails its tests leaves no row behind. `db` is the runner's. */
export async function copyModels(
  db: Db,
  space: Place,
  { schema, aliases }: { schema: string; aliases: string[] },
): Promise<void> {
  const live = await relationsIn(space.admin, space.schema, aliases.map(publishedNameOf));
  for (const alias of aliases) {
    const relation = live.get(publishedNameOf(alias));
    if (relation?.kind !== 'table') continue;
    const original = qualified(space.schema, relation.name);
    const copy = qualified(schema, alias);
    await db.query(`
      CREATE TABLE ${copy} (LIKE ${original} INCLUDING ALL EXCLUDING GENERATED);
      INSERT INTO ${copy} OVERRIDING SYSTEM VALUE SELECT * FROM ${original};
      ANALYZE ${copy}`);
  }
}

/** A copy's indexes have new names, so a hook's CREATE INDEX IF NOT EXISTS would add one with each run. */
export async function readyModels(db: Db, { admin }: Place, schema: string): Promise<void> {
  for (const { name } of await queryRows(admin, { name: Text }, REPEATED_INDEXES, [schema]))
    await db.query(`DROP INDEX ${name}`);
  for (const { kind, name } of (await relationsIn(admin, schema)).values())
    if (kind !== 'view') await db.query(`ANALYZE ${qualified(schema, name)}`);
}

function prefixOf({ runner }: Place): string {
  return `${runner}_dbt_`;
}
