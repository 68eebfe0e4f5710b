import { TYPE_KINDS } from '../../../core/catalog/entity.js';
import { kindIn } from '../../../core/catalog/refs.js';
import { describeEntity, describeOwner } from '../../../core/graph/describeEntities.js';
import { loadEntities } from '../../catalog/store/rows.js';
import { queryRows, Text } from '../../database/queryRows.js';
import type { Contributor } from './contributor.js';

const KINDS = ['domain', ...TYPE_KINDS];
/** Owners are few, and who is one depends on much. So they are one piece. */
const ALL_OWNERS = 'all';

/** Domains and types, each by its reference. */
export const catalogContributor: Contributor = {
  name: 'catalog',
  events: ['entity.'],
  keysOf: ({ subject }) => (KINDS.includes(kindIn(subject)) ? [subject] : []),
  async allKeys({ db }) {
    const rows = await db.entity.findMany({ where: { active: true, kind: { in: KINDS } }, select: { ref: true } });
    return rows.map(({ ref }) => ref);
  },
  async describe(context, refs) {
    return new Map((await loadEntities(context, refs)).map((entity) => [entity.ref, describeEntity(entity)]));
  },
};

/** Whoever owns a domain or a deployed product. */
export const ownerContributor: Contributor = {
  name: 'owners',
  events: ['entity.', 'product.', 'deployment.ended'],
  keysOf: () => [ALL_OWNERS],
  allKeys: () => Promise.resolve([ALL_OWNERS]),
  async describe(context) {
    const rows = await queryRows(context.db, { ref: Text })`
      SELECT owner AS ref FROM "Ownership" WHERE owner IS NOT NULL AND product IN (SELECT key FROM "Listing")
      UNION SELECT target COLLATE "default" FROM "Relation" WHERE type = 'ownedBy' AND starts_with(source, 'domain:')`;
    const refs = rows.map(({ ref }) => ref).sort();
    const entities = new Map((await loadEntities(context, refs)).map((entity) => [entity.ref, entity]));
    return new Map([[ALL_OWNERS, refs.flatMap((ref) => describeOwner(ref, entities.get(ref)))]]);
  },
};
