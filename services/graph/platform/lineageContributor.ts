import { describeLineage } from '../../../core/graph/describeLineage.js';
import { keyOf } from '../../../core/urn.js';
import { loadDocuments } from '../../lineage/loadMesh.js';
import type { Contributor } from './contributor.js';

/** Lineage by column, by the key of the product, as it is in the last of that product's environments. */
export const lineageContributor: Contributor = {
  name: 'lineage',
  events: ['product.', 'deployment.ended', 'lineage.'],
  keysOf: ({ subject, data }) => [keyOf(typeof data.product === 'string' ? data.product : subject)],
  async allKeys({ db }) {
    return (await db.lineageDocument.groupBy({ by: ['product'] })).map(({ product }) => product);
  },
  async describe(context, keys) {
    const select = { unitId: true, digest: true, product: true, environment: true };
    const rows = await context.db.lineageDocument.findMany({ where: { product: { in: keys } }, select });
    const rankOf = ({ environment }: { environment: string }) => context.settings.environments.indexOf(environment);
    const last = new Map(rows.sort((a, b) => rankOf(a) - rankOf(b)).map((row) => [row.product, row]));
    const documents = await loadDocuments(context, [...last.values()]);
    return new Map(documents.map((lineage) => [lineage.product, describeLineage(lineage)]));
  },
};
