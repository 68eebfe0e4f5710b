import { parseFilter } from '../../core/catalog/filter.js';
import { nameIn, parseRef } from '../../core/catalog/refs.js';
import type { CatalogEntity, EntityQuery, EntityScope } from '../../core/catalog/schemas.js';
import { ConflictError, InputError, NotFoundError } from '../../core/errors.js';
import { type Actor, authorize } from '../../core/identity/rights.js';
import type { Page } from '../../core/schemas.js';
import type { Context } from '../context.js';
import { PREPARED } from '../database/connect.js';
import { gather } from '../database/gather.js';
import { queryRows, Text } from '../database/queryRows.js';
import type { Selection } from './query/conditions.js';
import { present, SHOWN } from './query/present.js';
import { queryEntities } from './query/queryEntities.js';
import { reassess } from './store/reassess.js';
import { removeEntities } from './store/removeEntities.js';

export function selectionOf({ kind, filter, search, invalid }: EntityScope): Selection {
  return {
    search,
    invalid,
    filter: { all: [parseFilter(filter), ...(kind === undefined ? [] : [{ key: 'kind', value: kind }])] },
  };
}

export async function listEntities(
  context: Context,
  actor: Actor,
  { order, cursor, limit, ...query }: EntityQuery,
): Promise<Page<CatalogEntity>> {
  const sort = order === undefined ? [] : [{ field: order.replace(/^-/, ''), descending: order.startsWith('-') }];
  const { items, nextCursor } = await queryEntities(context, actor, {
    ...selectionOf(query),
    cursor,
    limit,
    order: sort,
  });
  return { items, nextCursor };
}

/** Those of `refs` that exist, in no order. */
export async function findEntities(context: Context, actor: Actor, refs: string[]): Promise<CatalogEntity[]> {
  authorize(actor, 'catalog.read');
  return (await rowsOf(context, refs)).map(present);
}

function rowsOf({ db }: Context, refs: string[]): Promise<{ ref: string; shown: string }[]> {
  return queryRows(db, { ref: Text, shown: Text })`
    ${PREPARED} SELECT found.* FROM unnest(${[...new Set(refs)]}::text[]) wanted, LATERAL (
      SELECT e.ref, ${SHOWN} FROM "Entity" e WHERE e.active AND e.ref = wanted LIMIT 1
    ) found`;
}

const rowGathered = gather(async (context, refs: string[]) => {
  const rows = new Map((await rowsOf(context, refs)).map((row) => [row.ref, row]));
  return refs.map((ref) => rows.get(ref));
});

/** `text` is a reference, a URN, or a name that only one entity has. */
export async function getEntity(context: Context, actor: Actor, text: string): Promise<CatalogEntity> {
  authorize(actor, 'catalog.read');
  const ref = parseRef(text);
  const exact = ref && (await rowGathered(context, ref));
  if (exact) return present(exact);

  const { items } = await queryEntities(context, actor, {
    filter: { key: 'metadata.name', value: nameIn(text) },
    limit: 10,
  });
  const choices = items.map((item) => item.ref).join(', ');
  if (ref === undefined && items[0] && items.length === 1) return items[0];
  if (ref === undefined && items.length > 1)
    throw new InputError(`Several entities are called "${text}"`, { fix: `Use one of: ${choices}.` });
  throw new NotFoundError(`The catalog has no "${text}"`, {
    fix: choices ? `Did you mean ${choices}?` : 'Look for it with: meshwright catalog search',
  });
}

export async function getEntityById(context: Context, actor: Actor, id: string): Promise<CatalogEntity> {
  authorize(actor, 'catalog.read');
  const [row] = await queryRows(context.db, {
    shown: Text,
  })`SELECT ${SHOWN} FROM "Entity" e WHERE e.active AND e.id = ${id}::uuid`;
  if (!row) throw new NotFoundError(`The catalog has no entity with the uid ${id}`);
  return present(row);
}

/** As long as its file is there, the next sync brings the entity back. */
export async function deleteEntity(context: Context, actor: Actor, id: string): Promise<void> {
  authorize(actor, 'catalog.manage');
  const row = await context.db.entity.findUnique({
    where: { id },
    select: { id: true, ref: true, kind: true, locationId: true },
  });
  if (!row) return;
  if (row.locationId === null) throw new ConflictError(`${row.ref} comes from no location, and cannot be deleted`);
  await context.db.location.updateMany({ where: { id: row.locationId }, data: { settled: false } });
  await removeEntities(context, [row], actor.ref);
  await reassess(context);
}
