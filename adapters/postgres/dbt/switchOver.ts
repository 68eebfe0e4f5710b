/**
 * Puts what dbt has built in the place of what is published. A view is tied to its tables and not to their names, so
 * each one that reads an old table is replaced by its own text. It stays the same view, with its grants and dependents.
 */
import { randomBytes } from 'node:crypto';
import type { RowOf } from '../../../adapters-sdk/index.js';
import { Bool, queryRows, Text, TextOrNull } from '../../queryRows.js';
import { attempt, type Db, runOne } from '../database/connect.js';
import type { Place } from '../database/workspace.js';
import { lockAll } from '../execution/patiently.js';
import { qualified, quote } from '../names.js';
import { publishedNameOf, type Relation, relationsIn, RETIRED } from './relations.js';

export interface Switch {
  /** Where dbt has built. */
  schema: string;
  /** The aliases of the models that it has built, and of those that go. */
  built: string[];
  gone: string[];
}

/** A view that still reads the earlier rows. */
export interface Stranded {
  schema: string;
  name: string;
  reason: string;
}

const Reader = { schema: Text, name: Text, owner: Text, isPlain: Bool, options: TextOrNull, query: Text };
type Reader = RowOf<typeof Reader>;

const READERS = `
  SELECT nspname AS schema, relname AS name, pg_get_userbyid(relowner) AS owner, relkind = 'v' AS "isPlain",
    array_to_string(reloptions, ', ') AS options, pg_get_viewdef(c.oid) AS query
  FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
  WHERE c.oid <> ALL($1::oid[]) AND c.oid IN (
    SELECT ev_class FROM pg_depend JOIN pg_rewrite r ON r.oid = objid AND classid = 'pg_rewrite'::regclass
    WHERE refclassid = 'pg_class'::regclass AND refobjid = ANY($1::oid[]))
  ORDER BY 1, 2`;

const INDEXES = 'SELECT indexrelid::regclass::text AS name FROM pg_index WHERE indrelid = $1::oid';

/** `db` is the owner's, in a transaction, with only pg_catalog on its path. `tries` counts the earlier attempts. */
export async function switchOver(db: Db, space: Place, change: Switch, tries: number): Promise<Stranded[]> {
  const live = await relationsIn(db, space.schema);
  const built = await relationsIn(db, change.schema, change.built);
  const old = [...change.built, ...change.gone].flatMap((alias) => live.get(publishedNameOf(alias)) ?? []);
  const retired = [...live.values()].filter(({ name }) => name.startsWith(RETIRED));
  const readers = (await readersOf(db, [...old, ...retired])).filter(
    ({ schema, owner, isPlain }) => isPlain && schema === space.schema && [space.owner, space.runner].includes(owner),
  );

  // In the order in which a query takes them.
  await lockAll(db, [...readers.map((view) => ({ ...view, kind: 'view' as const })), ...old], tries);
  for (const relation of old) retired.push(await rename(db, relation, RETIRED + randomName()));
  for (const relation of built.values()) await publish(db, relation, space.schema);

  const reasons = new Map<string, string>();
  for (const { schema, name, options, query } of readers) {
    const statement = `CREATE OR REPLACE VIEW ${qualified(schema, name)} ${options ? `WITH (${options})` : ''} AS ${query}`;
    const error = await attempt(db, () => runOne(db, statement));
    if (error) reasons.set(name, error.message);
  }
  const left = await readersOf(db, await dropUnused(db, retired));
  return left.map(({ schema, name }) => ({
    schema,
    name,
    reason: (schema === space.schema ? reasons.get(name) : undefined) ?? 'it has to be made again',
  }));
}

function readersOf(db: Db, relations: Relation[]): Promise<Reader[]> {
  return queryRows(db, Reader, READERS, [relations.map(({ id }) => id)]);
}

/** An index moves with its table, and its name must be free there. */
async function publish(db: Db, relation: Relation, schema: string): Promise<void> {
  for (const { name } of await queryRows(db, { name: Text }, INDEXES, [relation.id]))
    await db.query(`ALTER INDEX ${name} RENAME TO mw_index_${randomName()}`);
  const moving = await rename(db, relation, `mw_moving_${randomName()}`);
  await db.query(`ALTER TABLE ${qualified(moving.schema, moving.name)} SET SCHEMA ${quote(schema)}`);
  await rename(db, { ...moving, schema }, publishedNameOf(relation.name));
}

async function rename(db: Db, relation: Relation, name: string): Promise<Relation> {
  await db.query(`ALTER TABLE ${qualified(relation.schema, relation.name)} RENAME TO ${quote(name)}`);
  return { ...relation, name };
}

/** Never by CASCADE. Returns those that something still needs. */
async function dropUnused(db: Db, relations: Relation[]): Promise<Relation[]> {
  const needed: Relation[] = [];
  for (const relation of relations) {
    const error = await attempt(db, () =>
      db.query(`DROP ${relation.kind} ${qualified(relation.schema, relation.name)}`),
    );
    if (error && error.code !== '2BP01') throw error;
    if (error) needed.push(relation);
  }
  return needed.length < relations.length ? dropUnused(db, needed) : needed;
}

function randomName(): string {
  return randomBytes(8).toString('hex');
}
