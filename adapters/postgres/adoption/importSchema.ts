/** Reads a schema for `import postgres`. */
import pg from 'pg';
import { AdapterError, type RowOf } from '../../../adapters-sdk/index.js';
import { queryRows, Text, TextOrNull } from '../../queryRows.js';
import { CATALOG_ONLY, type Db, open } from '../database/connect.js';
import { qualifyNames } from '../sql/parse.js';
import { dependentsIn, needsIn, partsIn, reach } from '../structure/graph.js';
import {
  bareNameOf,
  isRoot,
  isTemporary,
  type Item,
  itemKey,
  itemsOf,
  type Structure,
  structureOf,
  UNDESCRIBABLE,
} from '../structure/item.js';
import { snapshot } from '../structure/snapshot.js';
import { creationsOf } from '../structure/statements.js';
import { belongsToProduct, objectionToSchema, type Offer, offerSql, rolesOutOfReach, TRUST } from './offers.js';

export interface Survey {
  comment: string | null;
  /** All that a product can describe of the schema. */
  structure: Structure;
  ddl: string;
  /** Without their partitions. */
  tables: Item[];
  skipped: { name: string; reason: string }[];
}

/** Something outside the snapshot that an item refers to. */
const Reference = { address: Text, type: Text, schema: TextOrNull, name: Text, extension: TextOrNull };
type Reference = RowOf<typeof Reference>;

const REFERENCES = `
  SELECT address, type, schema, coalesce(name, (SELECT proname::text FROM pg_proc WHERE oid = id), identity) AS name,
    (SELECT extname FROM pg_depend JOIN pg_extension e ON e.oid = refobjid
     WHERE classid = split_part(address, ':', 1)::oid AND objid = id AND deptype = 'e') AS extension
  FROM unnest($1::text[]) address, LATERAL (SELECT split_part(address, ':', 2)::oid AS id) asked,
    pg_identify_object(split_part(address, ':', 1)::oid, id, 0)`;

const UNSUPPORTED = `
  SELECT relname AS name, CASE relkind WHEN 'f' THEN 'it is a foreign table' ELSE 'it inherits from another table' END AS reason
  FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace WHERE nspname = $1
  AND (relkind = 'f' OR relkind = 'r' AND NOT relispartition AND EXISTS (SELECT FROM pg_inherits WHERE inhrelid = c.oid))`;

/** With `only`, it takes those tables and what they need. */
export function surveySchema(url: string, schema: string, only?: string[]): Promise<Survey> {
  return connected(url, async (db) => {
    const objection = await objectionToSchema(db, schema);
    if (objection !== undefined) throw new AdapterError(objection, { solutions: [await adviceOnSchemas(db)] });

    const all = await snapshot(db, { schemas: [schema] });
    const unsupported = await queryRows(db, { name: Text, reason: Text }, UNSUPPORTED, [schema]);
    const rows = await queryRows(db, Reference, REFERENCES, [
      [...new Set(itemsOf(all).flatMap(({ outside }) => outside))],
    ]);
    const references = new Map(rows.map((row) => [row.address, row]));
    const referencesOf = ({ outside }: Item) => outside.flatMap((address) => references.get(address) ?? []);

    const chosen = only ? chosenAmong(all, only) : all;
    const reasons = new Map<Item, string>();
    for (const item of chosen.values()) {
      const reason =
        unsupported.find(({ name }) => item.key === itemKey('table', name))?.reason ??
        objectionTo(item, chosen, { all, references: referencesOf(item) });
      if (reason !== undefined) reasons.set(item, reason);
    }
    const left = reach(reasons.keys(), dependentsIn(chosen));
    const structure = structureOf(itemsOf(chosen, (item) => !left.includes(item) && !isTemporary(item)));
    const extensions = new Set(
      itemsOf(structure)
        .flatMap(referencesOf)
        .flatMap(({ extension }) => extension ?? []),
    );
    const skipped = [
      ...[...extensions].map((name) => ({
        name,
        reason: 'it is an extension, which the DBA must create in each database',
      })),
      ...unsupported.filter(({ name }) => !only && !all.has(itemKey('table', name))),
      ...left
        .filter((item) => reasons.has(item) || (structure.has(item.root) ? item.kind !== 'comment' : isRoot(item)))
        .map((item) => ({
          name: isRoot(item) ? item.name : item.key,
          reason: reasons.get(item) ?? 'it needs something that is left out',
        })),
    ];

    const tables = itemsOf(structure, ({ kind, partition }) => kind === 'table' && !partition).sort((a, b) =>
      a.name.localeCompare(b.name),
    );
    const absent = only?.find((name) => !tables.some((table) => table.name === name));
    if (absent !== undefined || tables.length === 0) throw nothingToAdopt(schema, absent, skipped);

    // An extension in this very schema is found by its bare names here, and would not be in another environment.
    const ddl = creationsOf(itemsOf(structure).map((item) => ({ ...item, isPopulated: true }))).map(
      ({ statement, items }) => {
        const own = items.flatMap(referencesOf).filter((it) => it.schema === schema && it.type !== 'operator');
        return `${qualifyNames(statement, (name) => own.find((it) => it.name.replace(/^_|.*\.| USING .*/g, '') === name)?.schema ?? undefined)};\n`;
      },
    );
    const sql = "SELECT obj_description(oid, 'pg_namespace') AS comment FROM pg_namespace WHERE nspname = $1";
    const [found] = await queryRows(db, { comment: TextOrNull }, sql, [schema]);
    return { comment: found?.comment ?? null, structure, ddl: ddl.join('\n'), tables, skipped };
  });
}

/** Offers the structure to the product, if the URL's user has its owners' rights. Otherwise it says what they must run. */
export function offerTables(
  url: string,
  { home, product, structure, isWanted, trusts }: Offer & { structure: Structure; isWanted: boolean; trusts?: boolean },
): Promise<{ isMade: boolean; sql: string }> {
  const roots = itemsOf(structure, isRoot);
  const sql = offerSql({ home, product }, [...roots.map(bareNameOf), ...(trusts ? [TRUST] : [])]);
  return connected(url, async (db) => {
    if (
      !isWanted ||
      (
        await rolesOutOfReach(
          db,
          roots.map(({ owner }) => owner),
        )
      ).length > 0
    )
      return { isMade: false, sql };
    try {
      await db.query(sql);
      return { isMade: true, sql };
    } catch (error) {
      // Such as a replica, or a user who may not create anything in the schema.
      if (error instanceof pg.DatabaseError) return { isMade: false, sql };
      throw error;
    }
  });
}

/** The tables with their parts and partitions, and the types, sequences and functions that those need. */
function chosenAmong(all: Structure, names: string[]): Structure {
  const partsOf = partsIn(all);
  const needsOf = needsIn(all);
  const partitionsOf = ({ kind, name }: Item) =>
    kind === 'table' ? itemsOf(all, ({ partition }) => partition?.of === name) : [];
  const tables = names.flatMap((name) => all.get(itemKey('table', name)) ?? []);
  const isLoose = ({ kind }: Item) => kind === 'type' || kind === 'sequence' || kind === 'function';
  return structureOf(
    reach(tables, (item) => [...partsOf(item), ...partitionsOf(item), ...needsOf(item).filter(isLoose)]),
  );
}

function objectionTo(
  item: Item,
  chosen: Structure,
  { all, references }: { all: Structure; references: Reference[] },
): string | undefined {
  const elsewhere = references.find(({ type }) =>
    /^(?:table|view|materialized view|foreign table|sequence)$/.test(type),
  );
  if (UNDESCRIBABLE.includes(item.kind))
    return 'no product can describe it, so it stays as it is here, and other environments lack it';
  if (isRoot(item) && belongsToProduct(item) && item.kind !== 'sequence') return 'it belongs to a product already';
  if (elsewhere) return `it refers to ${elsewhere.schema ?? ''}.${elsewhere.name}`;
  if (item.kind === 'function' && /^ LANGUAGE (?!sql|plpgsql)/m.test(item.definition))
    return 'it is written in neither SQL nor PL/pgSQL';
  return item.needs.some((key) => all.has(key) && !chosen.has(key))
    ? 'it refers to a table that was not chosen'
    : undefined;
}

function nothingToAdopt(schema: string, absent: string | undefined, skipped: Survey['skipped']): AdapterError {
  const what = absent === undefined ? 'no table' : `no table "${absent}"`;
  const reasons = skipped.slice(0, 5).map(({ name, reason }) => `"${name}": ${reason}`);
  const because = reasons.length > 0 ? ` (${reasons.join('; ')})` : '';
  return new AdapterError(`The schema "${schema}" has ${what} that can be adopted${because}`, {
    solutions: ['Check --schema and --table. Their case counts.'],
  });
}

async function adviceOnSchemas(db: Db): Promise<string> {
  const rows = await queryRows(db, { name: Text }, 'SELECT nspname AS name FROM pg_namespace ORDER BY 1 LIMIT 500');
  const names: string[] = [];
  for (const { name } of rows) if ((await objectionToSchema(db, name)) === undefined) names.push(name);
  return `Use one of: ${names.slice(0, 20).join(', ')}.`;
}

async function connected<Result>(url: string, work: (db: Db) => Promise<Result>): Promise<Result> {
  const db = await open(url);
  try {
    await db.query(`${CATALOG_ONLY}; SET jit = off`);
    return await work(db);
  } finally {
    await db.end();
  }
}
