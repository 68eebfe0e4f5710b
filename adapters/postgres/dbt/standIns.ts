/** In a rehearsal, each model is an empty table. A view's own query may read what rehearsals cannot reach. */
import { isDeepStrictEqual } from 'node:util';
import type { Place } from '../database/workspace.js';
import { digest, quote } from '../names.js';
import type { Scratch } from '../rehearsal/scratch.js';
import { readDbtRecords } from './record.js';
import { createStandIn, publishedNameOf, type Relation, relationsIn, RETIRED } from './relations.js';

/** For those that are published. Returns their names. */
export async function standInForModels(space: Place, { db }: Scratch): Promise<Set<string>> {
  const records = [...(await readDbtRecords(space)).values()];
  if (records.length === 0) return new Set();
  const names = new Set(records.flatMap(({ models }) => Object.keys(models).map(publishedNameOf)));
  const live = [...(await relationsIn(space.admin, space.schema)).values()];
  const models = live.filter(({ name }) => names.has(name) || name.startsWith(RETIRED));
  await db.query(models.map((model) => createStandIn(quote(model.name), model)).join(';'));
  return new Set(models.map(({ name }) => name));
}

/** As a run's switch would: a port keeps reading its old table, until its own rehearsal makes it again. */
export async function replaceStandIns(
  scratch: Scratch,
  { built, gone }: { built: Map<string, Relation>; gone: string[] },
): Promise<void> {
  const { db, schema, runner } = scratch;
  const present = await scratch.inCatalog(() => relationsIn(db, schema));
  for (const alias of [...built.keys(), ...gone]) {
    const name = publishedNameOf(alias);
    const model = built.get(alias);
    if (isDeepStrictEqual(present.get(name)?.columns, model?.columns)) continue;
    if (present.has(name)) await db.query(`ALTER TABLE ${quote(name)} RENAME TO ${RETIRED}${digest(name)}`);
    if (model) await db.query(`${createStandIn(quote(name), model)}; GRANT SELECT ON ${quote(name)} TO ${runner}`);
  }
}
