import { type Log, Type } from '../../../adapters-sdk/index.js';
import { Float, queryRows, Text } from '../../queryRows.js';
import type { Step } from '../migration/step.js';
import { quote } from '../names.js';
import { rowsOf } from '../plan/findings.js';
import { identifier } from '../sql/parse.js';
import { TEMPORARY } from '../structure/item.js';
import { outwaitVacuum, type Patience, patiently } from './patiently.js';

const Leaf = {
  name: Text,
  pages: Float,
  /** The table's own triggers on UPDATE, each with the word that turns it on again. */
  triggers: Type.Array(Type.Object({ name: Text, mode: Text })),
};

const LEAVES = `
  SELECT c.oid::regclass::text AS name, (pg_catalog.pg_relation_size(c.oid) / pg_catalog.current_setting('block_size')::int)::float AS pages,
    (SELECT coalesce(pg_catalog.json_agg(pg_catalog.json_build_object('name', tgname, 'mode', CASE tgenabled WHEN 'A' THEN 'ALWAYS' ELSE '' END)), '[]')
     FROM pg_catalog.pg_trigger WHERE tgrelid = c.oid AND NOT tgisinternal AND tgenabled IN ('O', 'A') AND tgtype::int & 16 > 0
     AND NOT pg_catalog.starts_with(tgname::text, '~${TEMPORARY}')) AS triggers
  FROM pg_catalog.pg_class c WHERE relkind = 'r'
  AND (c.oid = $1::regclass::oid OR c.oid IN (SELECT relid::oid FROM pg_catalog.pg_partition_tree($1::regclass)))`;

/** A batch grows or shrinks until it takes about this many milliseconds. */
const BATCH_TIME = 150;
/** Pages that are nearly empty, or done already, say nothing about the next. */
const MOST_PAGES = 256;
const TELL_EVERY = 10_000;

/**
 * Updates a table a few pages at a time, each in a transaction of its own. Rows that are written meanwhile are the
 * job of a trigger. The table's own triggers are off inside each of these transactions, and for nobody else.
 */
export async function runBatches(
  patience: Patience,
  { table, set, where }: NonNullable<Step['batches']>,
  log: Log,
): Promise<void> {
  const { db } = patience;
  let updated = 0;
  let told = Date.now();

  for (const { name, pages, triggers } of await queryRows(db, Leaf, LEAVES, [identifier(table)])) {
    const turn = (verb: (mode: string) => string) =>
      triggers.map((it) => `ALTER TABLE ${name} ${verb(it.mode)} TRIGGER ${quote(it.name)};`).join(' ');
    for (let first = 0, size = 16; first < pages;) {
      const range = `ctid >= '(${first},0)' AND ctid < '(${first + size},0)'`;
      let took = 0;
      let count = 0;
      await patiently(patience, async () => {
        if (triggers.length > 0) await outwaitVacuum(db, [name]).then(() => db.query(turn(() => 'DISABLE')));
        const start = Date.now();
        count =
          (await db.query(`UPDATE ONLY ${name} AS ${identifier(table)} SET ${set} WHERE ${range} AND ${where}`))
            .rowCount ?? 0;
        took = Date.now() - start;
        if (triggers.length > 0) await db.query(`SET CONSTRAINTS ALL IMMEDIATE; ${turn((mode) => `ENABLE ${mode}`)}`);
      });
      updated += count;
      first += size;
      size = Math.min(MOST_PAGES, Math.ceil(size * Math.min(2, BATCH_TIME / Math.max(took, 1))));
      if (Date.now() - told < TELL_EVERY) continue;
      told = Date.now();
      log.info(`${name}: ${Math.min(100, Math.round((100 * first) / pages))}% done`);
    }
  }
  log.info(`${table}: ${rowsOf(updated)} filled`);
}
