import { type Entity, entityOf, TYPE_KINDS } from '../../../core/catalog/entity.js';
import { type Landscape, landscapeOf } from '../../../core/catalog/landscape.js';
import { linksOf } from '../../../core/catalog/links.js';
import { kindIn } from '../../../core/catalog/refs.js';
import type { Mapping } from '../../../core/yaml/data.js';
import type { Context } from '../../context.js';
import { queryRows, Text } from '../../database/queryRows.js';

export function entityIn({ document }: { document: string }): Entity {
  return entityOf(JSON.parse(document) as Mapping);
}

export async function loadEntities({ db }: Context, refs: Iterable<string>): Promise<Entity[]> {
  const wanted = [...refs];
  if (wanted.length === 0) return [];
  const rows = await queryRows(db, {
    document: Text,
  })`SELECT document FROM "Entity" WHERE active AND ref = ANY(${wanted})`;
  return rows.map(entityIn);
}

export async function loadEntity(context: Context, ref: string): Promise<Entity | undefined> {
  const [entity] = await loadEntities(context, [ref]);
  return entity;
}

/** The company's own, oldest first. */
export async function loadTypes({ db }: Context): Promise<Entity[]> {
  const where = { active: true, kind: { in: TYPE_KINDS }, standing: 'defined' } as const;
  return (await db.entity.findMany({ where, select: { document: true }, orderBy: { number: 'asc' } })).map(entityIn);
}

/**
 * The landscape that it takes to check `entities`: they themselves, the types, and what they name. `fallbacks` count
 * only where the catalog has nothing.
 */
export async function surroundingsOf(
  context: Context,
  entities: readonly Entity[],
  { types, fallbacks = [] }: { types?: Entity[]; fallbacks?: Entity[] } = {},
): Promise<Landscape> {
  const known = new Map(entities.map((entity) => [entity.ref, entity]));
  // Only domains are followed further, to find a cycle of subdomains.
  for (let frontier = entities; frontier.length > 0;) {
    const links = frontier
      .flatMap(linksOf)
      .filter(({ type }) => ['partOf', 'readsFrom', 'systemOwnedBy'].includes(type));
    const refs = links.flatMap(({ target }) =>
      target && !known.has(target) && !TYPE_KINDS.includes(kindIn(target)) ? target : [],
    );
    const found = await loadEntities(context, new Set(refs));
    for (const entity of found) known.set(entity.ref, entity);
    frontier = found.filter(({ kind }) => kind === 'domain');
  }
  const all = [...known.values(), ...(types ?? (await loadTypes(context))), ...fallbacks];
  return landscapeOf(all, { isComplete: true, defaultDomainType: context.settings.catalog.defaultDomainType });
}

/** Changes to the catalog take turns, so that each sees the whole of the one before. */
export function changingCatalog<Result>(
  context: Context,
  work: (context: Context) => Promise<Result>,
): Promise<Result> {
  return context.atomically(async (inner) => {
    await inner.db.$executeRaw`SELECT pg_advisory_xact_lock(hashtext('meshwright.catalog'))`;
    const result = await work(inner);
    // A transaction gets its id with its first write.
    await inner.db.$executeRaw`
      UPDATE "Installation" SET "catalogRevision" = gen_random_uuid() WHERE pg_current_xact_id_if_assigned() IS NOT NULL`;
    return result;
  });
}
