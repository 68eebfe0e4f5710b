import { productUrnOf } from '../../../core/catalog/refs.js';
import { platform } from '../../../core/identity/rights.js';
import type { Context } from '../../context.js';
import { queryRows, Text } from '../../database/queryRows.js';
import { changingCatalog } from './rows.js';
import { publish, servedAmong } from './writeEntities.js';

interface Row {
  id: string;
  ref: string;
  kind: string;
}

const BATCH = 500;

/**
 * Removes definitions whose files are gone. A deployed product stays, with its components, as an orphan: nothing is
 * ever undeployed from here. Gives the number that it changed.
 */
export async function removeEntities(context: Context, rows: readonly Row[], actor: string): Promise<number> {
  let changed = 0;
  for (const group of [rows.filter(({ kind }) => kind === 'system'), rows.filter(({ kind }) => kind !== 'system')]) {
    for (let start = 0; start < group.length; start += BATCH) {
      changed += await changingCatalog(context, (inner) => removeSome(inner, group.slice(start, start + BATCH), actor));
    }
  }
  return changed;
}

/** Lets go of orphans that are no longer deployed. */
export async function sweepOrphans(context: Context): Promise<void> {
  const orphans = await context.db.entity.findMany({
    where: { standing: 'orphaned' },
    select: { id: true, ref: true, kind: true },
  });
  const kept = await stillNeeded(context, orphans);
  await removeEntities(
    context,
    orphans.filter(({ ref }) => !kept.has(ref)),
    platform.ref,
  );
}

async function removeSome(context: Context, rows: Row[], actor: string): Promise<number> {
  const { db } = context;
  const refs = rows.map(({ ref }) => ref);
  const before = await servedAmong(context, refs);
  const kept = await stillNeeded(context, rows);
  const idsOf = (isKept: boolean) => ({ in: rows.filter(({ ref }) => kept.has(ref) === isKept).map(({ id }) => id) });
  const orphaned = await db.entity.updateMany({
    where: { id: idsOf(true), standing: 'defined' },
    data: { standing: 'orphaned', readFindings: [] },
  });
  const deleted = await db.entity.deleteMany({ where: { id: idsOf(false) } });
  await publish(context, { refs, before, actor });
  return orphaned.count + deleted.count;
}

async function stillNeeded({ db }: Context, rows: readonly Row[]): Promise<Set<string>> {
  if (rows.length === 0) return new Set();
  const systems = new Map(rows.flatMap(({ kind, ref }) => (kind === 'system' ? [[productUrnOf(ref), ref]] : [])));
  const isLive = {
    OR: [{ components: { some: { status: { not: 'removed' as const } } } }, { status: 'deploying' as const }],
  };
  const deployed = await db.product.findMany({ where: { key: { in: [...systems.keys()] }, units: { some: isLive } } });
  const parts = await queryRows(db, { source: Text })`
    SELECT part.source FROM "Relation" part JOIN "Entity" system ON system.ref = part.target AND system.active
    WHERE part.source = ANY(${rows.flatMap(({ kind, ref }) => (kind === 'component' ? ref : []))}::text[])
    AND part.type = 'partOf' AND system.kind = 'system' AND system.standing = 'orphaned'`;
  return new Set([...deployed.flatMap(({ key }) => systems.get(key) ?? []), ...parts.map(({ source }) => source)]);
}
