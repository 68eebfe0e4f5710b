import { oneRow, Text } from '../../queryRows.js';
import { attempt, type Db, tentatively } from '../database/connect.js';
import type { Comparison } from '../migration/compare.js';
import type { Retype } from '../migration/retype.js';
import { identifier } from '../sql/parse.js';
import { typeWithCollation } from '../structure/definitions.js';
import { itemsOf, TEMPORARY } from '../structure/item.js';

const PROBE = `${TEMPORARY}probe`;
const FILES = `SELECT array_agg(relfilenode ORDER BY relfilenode)::text AS files FROM pg_class
  WHERE oid = '${PROBE}'::regclass OR oid IN (SELECT indexrelid FROM pg_index WHERE indrelid = '${PROBE}'::regclass)`;

/** Whether a change of type rewrites its table or builds an index again. It tries that on a twin of the table's copy. */
export function isHeavy(
  db: Db,
  { current, dropped }: Comparison,
  { before, after, expression }: Retype,
): Promise<boolean> {
  const isIndexed =
    itemsOf(current, ({ index, needs }) => index !== undefined && needs.includes(before.key)).length > 0;
  if ((isIndexed && current.get(before.root)?.partitionBy) || before.needs.some((key) => dropped.has(key)))
    return Promise.resolve(true);

  return tentatively(db, async () => {
    let keepsFiles = false;
    await attempt(db, async () => {
      await db.query(`CREATE TABLE ${PROBE} (LIKE ${identifier(before.parent ?? '')} INCLUDING INDEXES)`);
      const { files } = await oneRow(db, { files: Text }, FILES);
      await db.query(
        `ALTER TABLE ${PROBE} ALTER COLUMN ${identifier(after.name)} TYPE ${typeWithCollation(after)} USING ${expression}`,
      );
      keepsFiles = files === (await oneRow(db, { files: Text }, FILES)).files;
    });
    return !keepsFiles;
  });
}
