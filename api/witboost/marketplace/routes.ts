import { Type } from 'typebox';
import { nameIn, urnOf } from '../../../core/catalog/refs.js';
import { isMarkedContract } from '../../../core/contracts/contractOf.js';
import { type Listing, ListingRef } from '../../../core/marketplace/schemas.js';
import { Uuid } from '../../../core/schemas.js';
import { textOf, valueAt } from '../../../core/yaml/data.js';
import { answerHook } from '../../../services/access/decisions.js';
import type { Context } from '../../../services/context.js';
import { getContract } from '../../../services/contracts/readContracts.js';
import { fieldsOf } from '../../../services/marketplace/offers.js';
import { searchListings } from '../../../services/marketplace/searchListings.js';
import { route } from '../../route.js';

const TYPE = 'marketplace-projects';

export const marketplaceRoutes = [
  route('POST /api/search/query', {
    summary: 'Search the marketplace',
    onlyReads: true,
    needs: 'catalog.read',
    body: Type.Object({
      term: Type.Optional(Type.String({ maxLength: 200 })),
      types: Type.Optional(Type.Array(Type.String())),
      pageLimit: Type.Optional(Type.Integer({ minimum: 1 })),
      pageCursor: Type.Optional(Type.Union([Type.String(), Type.Null()])),
    }),
    async handle({ context, actor, body: { term: search, types = [TYPE], pageLimit: limit = 25, pageCursor } }) {
      if (types.length > 0 && !types.includes(TYPE)) return { results: [] };
      const cursor = pageCursor || undefined;
      const { items, nextCursor, total } = await searchListings(context, actor, { search, limit, cursor });
      const results = [];
      for (const item of items) results.push({ type: TYPE, document: await documentOf(context, item) });
      const previousPageCursor = Number(cursor) > 0 ? String(Math.max(0, Number(cursor) - limit)) : undefined;
      return { results, nextPageCursor: nextCursor, previousPageCursor, numberOfResults: total };
    },
  }),

  route('GET /api/marketplace/v1/data-contracts/:id', {
    summary: 'Read which policy a contract is reported to',
    needs: 'catalog.read',
    input: ListingRef,
    async handle({ context, actor, input }) {
      const { id, environment, guardianPolicyId = null, status } = await getContract(context, actor, input);
      return { identifier: { externalId: id, environment }, guardianPolicyId, status };
    },
  }),

  route('PATCH /api/actionHandler/hooks/:id', {
    summary: "Take a service's decision on an access request",
    needs: 'access.hooks',
    input: Type.Object({ id: Uuid }),
    body: Type.Object({
      status: Type.Enum(['OK', 'KO']),
      hookInfo: Type.Optional(Type.Union([Type.Object({}), Type.Null()])),
    }),
    async handle({ context, actor, input: { id }, body: { status, hookInfo } }) {
      await answerHook(context, actor, { id, status, hookInfo });
      return { id, status };
    },
  }),
];

async function documentOf(context: Context, listing: Listing): Promise<object> {
  const { id, name, environment, domain, owner, consumable, publishedAt, product, parent } = listing;
  const fields = await fieldsOf(context, listing);
  const system = await fieldsOf(context, { ...listing, id: product });
  const _computedInfo = {
    urn: id,
    kind: parent === undefined ? 'system' : 'component',
    environment,
    consumable,
    publishedAt,
    parent,
    domain: { name: domain, external_id: urnOf('domain', domain) },
    taxonomy: { name: valueAt(system, 'taxonomy', 'name'), external_id: valueAt(system, 'taxonomy', 'id') },
    owner: {
      ref: owner,
      displayName: textOf(system.projectOwnerDisplayName ?? system.dataProductOwnerDisplayName) ?? nameIn(owner),
    },
    in_data_contract_lineage: isMarkedContract(fields),
    system_urn: system.id,
  };
  return { ...fields, title: name, _computedInfo };
}
