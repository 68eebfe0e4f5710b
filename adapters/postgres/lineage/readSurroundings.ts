/** Asks PostgreSQL's catalog what the names in some SQL stand for. */
import { Type } from '../../../adapters-sdk/index.js';
import { type Db, queryRows, Text, TextOrNull } from '../../queryRows.js';
import { fieldsIn, nodesIn, partsOf, type Statement } from '../sql/parse.js';
import type { Surroundings } from './catalogOf.js';

export interface SearchPath {
  /** The product's schema, and those from which it adopts. */
  own: string[];
  /** Those of the products whose ports it may name without a schema. */
  upstream?: string[];
}

/** Of other products, only ports are read. A port's view says in its comment whose it is. */
const RELATIONS = `
  SELECT * FROM (
    SELECT nspname AS schema, relname AS name,
      CASE WHEN relkind = 'v' AND relowner = nspowner THEN substring(obj_description(c.oid, 'pg_class') FROM '^urn:dmb:cmp:\\S+$') END AS port,
      ARRAY(SELECT attname::text FROM pg_attribute WHERE attrelid = c.oid AND attnum > 0 AND NOT attisdropped ORDER BY attnum) AS columns
    FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
    WHERE relname = ANY($1::name[]) AND nspname = ANY($2::name[]) AND relkind IN ('r', 'p', 'v', 'm', 'f')) found
  WHERE schema = ANY($3::name[]) OR port IS NOT NULL ORDER BY array_position($2::name[], schema)`;

/** A function that is immutable has promised to read no table. */
const OPAQUE_FUNCTIONS = `
  SELECT DISTINCT proname AS name FROM pg_proc p JOIN pg_namespace n ON n.oid = pronamespace JOIN pg_language l ON l.oid = prolang
  WHERE proname = ANY($1::name[]) AND nspname = ANY($2::name[]) AND nspname <> 'pg_catalog'
    AND provolatile <> 'i' AND lanname NOT IN ('c', 'internal')`;

/** `db` must have only pg_catalog on its path. */
export async function readSurroundings(
  db: Db,
  statements: Statement[],
  { own, upstream = [] }: SearchPath,
): Promise<Surroundings> {
  const trees = statements.map(({ tree }) => tree);
  // The table that a statement changes is no node of its own.
  const names = fieldsIn(trees, 'relname');
  const calls = nodesIn(trees, 'FuncCall').map(({ funcname }) => partsOf(funcname));
  const schemas = [...own, ...upstream, ...fieldsIn(trees, 'schemaname'), ...calls.flatMap((it) => it.at(-2) ?? [])];

  const shape = { schema: Text, name: Text, port: TextOrNull, columns: Type.Array(Text) };
  const relations = await queryRows(db, shape, RELATIONS, [names, schemas, own]);
  const called = calls.map((parts) => parts.at(-1));
  const opaque = called.length > 0 ? await queryRows(db, { name: Text }, OPAQUE_FUNCTIONS, [called, schemas]) : [];
  // Those that the SQL itself makes may not exist yet, or any longer.
  const made = nodesIn(trees, 'CreateFunctionStmt').flatMap(({ funcname }) => partsOf(funcname).slice(-1));
  return {
    relations: relations.map((relation) => ({ ...relation, port: relation.port ?? undefined })),
    opaqueFunctions: [...opaque.map(({ name }) => name), ...made],
    schemas: own,
    isComplete: true,
  };
}
