/** Lists show the same entities again and again. Each process keeps them as shown, while nothing in them can have changed. */
import { LRUCache } from 'lru-cache';
import type { CatalogEntity } from '../../../core/catalog/schemas.js';
import { Prisma } from '../../../prisma/client/client.js';
import type { Context } from '../../context.js';
import { PREPARED } from '../../database/connect.js';
import { queryRows, Text } from '../../database/queryRows.js';
import { RIGHTS_REVISION } from '../../identity/knownActors.js';
import { present, SHOWN } from './present.js';

/** It changes with whatever `SHOWN` reads of the entity `e`. The revision of rights covers the catalog, owners and accounts. */
export const STAMP: Prisma.Sql = Prisma.sql`concat((SELECT ${RIGHTS_REVISION}), ' ', (
  SELECT concat(target, ' ', error, CASE WHEN error IS NOT NULL THEN "syncedAt" END) FROM "Location" WHERE id = e."locationId"
)) AS stamp`;

const MOST_CHARACTERS = 8_000_000;

const known = new LRUCache<string, { stamp: string; entity: CatalogEntity }>({ maxSize: MOST_CHARACTERS });

/** By id, and no older than their stamps. One that has just been removed is missing. Callers share them, and change none. */
export async function entitiesAt(
  { db }: Context,
  wanted: { id: string; stamp: string }[],
): Promise<Map<string, CatalogEntity>> {
  const entities = new Map<string, CatalogEntity>();
  const missing: string[] = [];
  for (const { id, stamp } of wanted) {
    const kept = known.get(id);
    if (kept?.stamp === stamp) entities.set(id, kept.entity);
    else missing.push(id);
  }
  if (missing.length === 0) return entities;

  const rows = await queryRows(db, { id: Text, stamp: Text, shown: Text })`
    ${PREPARED} SELECT found.* FROM unnest(${missing}::text[]) wanted, LATERAL (
      SELECT e.id::text, ${STAMP}, ${SHOWN} FROM "Entity" e WHERE e.active AND e.id = wanted::uuid LIMIT 1
    ) found`;
  for (const row of rows) {
    const entity = present(row);
    entities.set(row.id, entity);
    known.set(row.id, { stamp: row.stamp, entity }, { size: row.shown.length });
  }
  return entities;
}
