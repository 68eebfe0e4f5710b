import { LRUCache } from 'lru-cache';
import { promisedFreshness } from '../../core/contracts/promisedFreshness.js';
import type { ProductionTrend } from '../../core/trends/schemas.js';
import type { Context } from '../context.js';
import { queryRows, Text, Timestamp } from '../database/queryRows.js';
import { loadDescriptors } from '../deployed/descriptors.js';

/** How many milliseconds old each port's data may be, by its key. */
type Promises = Map<string, number>;

const READ_AT_ONCE = 50;

/** By a descriptor's hash, so that nothing goes stale, and a page that keeps asking reads no descriptor again. */
const promisesByHash = new LRUCache<string, Promises>({ max: 50_000 });

/** The ports of these units whose last refresh is older than they promise, oldest first. */
export async function findLatePorts(context: Context, unitIds: string[]): Promise<ProductionTrend['late']> {
  const columns = { key: Text, id: Text, name: Text, environment: Text, hash: Text, refreshedAt: Timestamp };
  const ports = await queryRows(context.db, columns)`
    SELECT l.key, l."externalId" AS id, l.name, l.environment, u."liveHash" AS hash, "refreshedAt"
    FROM "Refresh" r JOIN "Listing" l ON l.key = r.key AND l.environment = r.environment JOIN "DeploymentUnit" u ON u.id = l."unitId"
    WHERE u.id = ANY(${unitIds}::uuid[]) AND u."liveHash" IS NOT NULL ORDER BY "refreshedAt"`;
  await readPromises(context, new Set(ports.map(({ hash }) => hash)));
  return ports.flatMap(({ key, hash, refreshedAt, ...port }) => {
    const promised = promisesByHash.get(hash)?.get(key) ?? Infinity;
    return Date.now() - refreshedAt.getTime() > promised ? { ...port, refreshedAt: refreshedAt.toISOString() } : [];
  });
}

async function readPromises(context: Context, hashes: Set<string>): Promise<void> {
  const unread = [...hashes].filter((hash) => promisesByHash.get(hash) === undefined);
  while (unread.length > 0) {
    for (const [hash, { parts }] of await loadDescriptors(context, unread.splice(0, READ_AT_ONCE))) {
      const promises: Promises = new Map();
      for (const [key, { fields }] of parts) {
        const promised = promisedFreshness(fields);
        if (promised !== undefined) promises.set(key, promised);
      }
      promisesByHash.set(hash, promises);
    }
  }
}
