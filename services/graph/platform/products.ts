import { TYPE_KINDS } from '../../../core/catalog/entity.js';
import { kindIn, productUrnOf } from '../../../core/catalog/refs.js';
import { describeProduct, type ListedPart, type ListedProduct } from '../../../core/graph/describeProduct.js';
import { tagsWithin } from '../../../core/graph/tags.js';
import { keyOf } from '../../../core/urn.js';
import { surroundingsOf } from '../../catalog/store/rows.js';
import type { Context } from '../../context.js';
import { deprecationsOf } from '../../contracts/deprecations.js';
import { queryRows, Text } from '../../database/queryRows.js';
import { loadDescriptors } from '../../deployed/descriptors.js';
import { resolveTags } from '../conceptWords.js';
import type { Contributor } from './contributor.js';

const ListingRow = { product: Text, key: Text, type: Text, environment: Text, hash: Text };

/** What the marketplace lists, by the key of the product. */
export const productContributor: Contributor = {
  name: 'products',
  events: ['product.', 'listing.', 'deployment.ended', 'entity.', 'source.ingested', 'source.removed'],
  keysOf({ type, subject, data }) {
    // Tags that are names may now stand for other concepts.
    if (type.startsWith('source.')) return 'all';
    if (!type.startsWith('entity.')) return [keyOf(typeof data.product === 'string' ? data.product : subject)];
    if (TYPE_KINDS.includes(kindIn(subject))) return 'all';
    return kindIn(subject) === 'system' ? [productUrnOf(subject)] : [];
  },
  async allKeys({ db }) {
    return (await db.listing.groupBy({ by: ['product'] })).map(({ product }) => product);
  },
  async describe(context, keys) {
    const products = await loadProducts(context, keys);
    const parts = products.flatMap(({ system, components }) => [system, ...components]);
    const conceptsOf = await resolveTags(
      context,
      parts.flatMap(({ part }) => tagsWithin(part.fields)),
    );
    return new Map(products.map((product) => [product.system.part.key, describeProduct(product, conceptsOf)]));
  },
};

async function loadProducts(context: Context, keys: string[]): Promise<ListedProduct[]> {
  const { db } = context;
  const parts = await loadParts(context, keys);
  const ownerships = await db.ownership.findMany({ where: { product: { in: keys } } });
  const flows = await queryRows(db, { source: Text, product: Text })`
    SELECT DISTINCT source, "targetProduct" AS product FROM "Flow"
    WHERE "targetProduct" = ANY(${keys}) AND "sourceProduct" <> "targetProduct" ORDER BY source`;

  return [...parts].flatMap(([key, listed]) => {
    const system = listed.get(key);
    const { owner, domain } = ownerships.find(({ product }) => product === key) ?? {};
    if (!system) return [];
    return {
      system,
      components: [...listed.values()].filter((part) => part !== system),
      inputs: flows.filter(({ product }) => product === key).map(({ source }) => source),
      owner: owner ?? undefined,
      domain: domain ?? undefined,
    };
  });
}

/** By product, and then by their own keys. */
async function loadParts(context: Context, products: string[]): Promise<Map<string, Map<string, ListedPart>>> {
  const { db, settings } = context;
  const rows = await queryRows(db, ListingRow)`
    SELECT product, key, type, unit.environment, coalesce(unit."listedHash", unit."liveHash") AS hash
    FROM "Listing" JOIN "DeploymentUnit" unit ON unit.id = "unitId"
    WHERE product = ANY(${products}) AND coalesce(unit."listedHash", unit."liveHash") IS NOT NULL
    ORDER BY array_position(${settings.environments}::text[], unit.environment) NULLS FIRST, position`;
  const descriptors = await loadDescriptors(context, [...new Set(rows.map(({ hash }) => hash))]);
  const deprecations = await deprecationsOf(context, [...new Set(rows.map(({ key }) => key))]);
  const landscape = await surroundingsOf(context, []);

  const found = new Map<string, Map<string, ListedPart>>();
  for (const { product, key, type, environment, hash } of rows) {
    const part = descriptors.get(hash)?.parts.get(key);
    if (!part) continue;
    const parts = found.get(product) ?? new Map<string, ListedPart>();
    found.set(product, parts);
    parts.set(key, {
      part,
      environments: [...(parts.get(key)?.environments ?? []), environment],
      type: landscape.typeWithId(key === product ? 'systemtype' : 'componenttype', type)?.ref,
      isDeprecated: deprecations.has(key),
    });
  }
  return found;
}
