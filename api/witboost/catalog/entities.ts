import { Type } from 'typebox';
import { allItems } from '../../../core/allItems.js';
import { checkEnvelope } from '../../../core/catalog/entity.js';
import { parseFilter } from '../../../core/catalog/filter.js';
import { parseRef } from '../../../core/catalog/refs.js';
import { InputError } from '../../../core/errors.js';
import { fewFields } from '../../../core/requestLimits.js';
import { Name, Texts, Uuid } from '../../../core/schemas.js';
import type { Data } from '../../../core/yaml/data.js';
import { deleteEntity, getEntity, getEntityById } from '../../../services/catalog/entities.js';
import { syncLocations } from '../../../services/catalog/locations.js';
import { countFacets } from '../../../services/catalog/query/counts.js';
import { queryEntities } from '../../../services/catalog/query/queryEntities.js';
import { route } from '../../route.js';
import { backstageEntity, listIn } from './backstageEntity.js';
import { filterOf, FullText, OrderBy, pagedQuery } from './pagedQuery.js';

const BASE = '/api/catalog';
const List = Type.Optional(Texts);
const Count = Type.Optional(Type.Integer({ minimum: 0, maximum: 2 ** 31 - 1 }));
const Text = Type.Optional(Type.String());
const Strings = Type.Array(Type.String());
const Predicate = Type.Optional(Type.Unknown());

export const ByName = Type.Object({ kind: Name, namespace: Name, name: Name });

export function refIn({ kind, namespace, name }: Record<'kind' | 'namespace' | 'name', string>): string {
  return `${kind}:${namespace}/${name}`;
}

export const entityRoutes = [
  route(`GET ${BASE}/entities`, {
    summary: 'List entities. Without a limit, all of them',
    needs: 'catalog.read',
    input: Type.Object({ filter: List, fields: List, order: List, limit: Count, offset: Count }),
    async handle({ context, actor, input: { limit = Infinity, offset, ...input } }) {
      const order = listIn(input.order).map((text) => ({
        field: text.replace(/^(?:asc|desc):/, ''),
        descending: text.startsWith('desc:'),
      }));
      const query = { filter: parseFilter(input.filter), order };
      const fields = fewFields(context.settings.limits, 'The list of fields', listIn(input.fields));
      let left = limit;
      return allItems<Data>(async (cursor) => {
        const size = Math.min(left, context.settings.limits.pageSize);
        const page = await queryEntities(context, actor, {
          ...query,
          cursor,
          limit: size,
          offset: cursor ? 0 : offset,
        });
        const items = page.items.map((item) => backstageEntity(item, fields));
        return { items, nextCursor: (left -= size) > 0 ? page.nextCursor : undefined };
      });
    },
  }),

  route(`GET ${BASE}/entities/by-query`, {
    summary: 'Page through entities',
    needs: 'catalog.read',
    input: Type.Object({
      filter: List,
      fields: List,
      orderField: List,
      limit: Count,
      offset: Count,
      cursor: Text,
      fullTextFilterTerm: Text,
      fullTextFilterFields: List,
    }),
    handle({ context, actor, input }) {
      const orderBy = [input.orderField ?? []].flat().map((text) => {
        const [field = '', order] = text.split(',');
        return { field, order: order === 'desc' ? ('desc' as const) : undefined };
      });
      const fullTextFilter = { term: input.fullTextFilterTerm, fields: listIn(input.fullTextFilterFields) };
      return pagedQuery(context, actor, { ...input, orderBy, fullTextFilter, fields: listIn(input.fields) });
    },
  }),

  route(`POST ${BASE}/entities/by-query`, {
    summary: 'Page through the entities that fit a predicate',
    onlyReads: true,
    needs: 'catalog.read',
    body: Type.Object({
      query: Predicate,
      limit: Count,
      offset: Count,
      cursor: Text,
      orderBy: Type.Optional(OrderBy),
      fullTextFilter: Type.Optional(FullText),
      fields: Type.Optional(Strings),
    }),
    handle: ({ context, actor, body }) => pagedQuery(context, actor, body),
  }),

  route(`POST ${BASE}/entities/by-refs`, {
    summary: 'Read several entities, with null for each that is missing',
    onlyReads: true,
    needs: 'catalog.read',
    input: Type.Object({ filter: List }),
    body: Type.Object({ entityRefs: Strings, fields: Type.Optional(Strings), query: Predicate }),
    async handle({ context, actor, input, body: { entityRefs, fields, query } }) {
      const refs = entityRefs.map((text) => parseRef(text) ?? '');
      const filter = { all: [{ refs }, filterOf(context, { ...input, query })] };
      fewFields(context.settings.limits, 'The list of fields', fields);
      const found = await allItems(async (cursor) => {
        const { items, nextCursor } = await queryEntities(context, actor, { filter, cursor });
        return { items: items.map((item) => [item.ref, backstageEntity(item, fields)] as const), nextCursor };
      });
      const byRef = new Map(found);
      return { items: refs.map((ref) => byRef.get(ref) ?? null) };
    },
  }),

  route(`GET ${BASE}/entities/by-name/:kind/:namespace/:name`, {
    summary: 'Read an entity',
    needs: 'catalog.read',
    input: ByName,
    handle: async ({ context, actor, input }) => backstageEntity(await getEntity(context, actor, refIn(input))),
  }),

  route(`GET ${BASE}/entities/by-name/:kind/:namespace/:name/ancestry`, {
    summary: 'Read an entity as its own only ancestor: locations are no entities here',
    needs: 'catalog.read',
    input: ByName,
    async handle({ context, actor, input }) {
      const entity = await getEntity(context, actor, refIn(input));
      return { rootEntityRef: entity.ref, items: [{ entity: backstageEntity(entity), parentEntityRefs: [] }] };
    },
  }),

  route(`GET ${BASE}/entities/by-uid/:uid`, {
    summary: 'Read an entity',
    needs: 'catalog.read',
    input: Type.Object({ uid: Uuid }),
    handle: async ({ context, actor, input }) => backstageEntity(await getEntityById(context, actor, input.uid)),
  }),

  route(`DELETE ${BASE}/entities/by-uid/:uid`, {
    summary: 'Remove an entity until its location is read again',
    needs: 'catalog.manage',
    input: Type.Object({ uid: Uuid }),
    status: 204,
    handle: ({ context, actor, input }) => deleteEntity(context, actor, input.uid),
  }),

  route(`GET ${BASE}/entity-facets`, {
    summary: 'Count the values of some fields',
    needs: 'catalog.read',
    input: Type.Object({ facet: Texts, filter: List }),
    handle: async ({ context, actor, input }) => ({
      facets: await countFacets(
        context,
        actor,
        { filter: filterOf(context, input) },
        fewFields(context.settings.limits, 'The list of facets', listIn(input.facet)),
      ),
    }),
  }),

  route(`POST ${BASE}/entity-facets`, {
    summary: 'Count the values of some fields, among the entities that fit a predicate',
    onlyReads: true,
    needs: 'catalog.read',
    body: Type.Object({ facets: Strings, query: Predicate }),
    handle: async ({ context, actor, body }) => ({
      facets: await countFacets(
        context,
        actor,
        { filter: filterOf(context, body) },
        fewFields(context.settings.limits, 'The list of facets', body.facets),
      ),
    }),
  }),

  route(`POST ${BASE}/refresh`, {
    summary: "Read an entity's location again",
    needs: 'catalog.sync',
    costly: true,
    body: Type.Object({ entityRef: Name }),
    async handle({ context, actor, body }) {
      const id = (await getEntity(context, actor, body.entityRef)).source.locationId;
      if (id !== undefined) await syncLocations(context, actor, { id });
    },
  }),

  route(`POST ${BASE}/validate-entity`, {
    summary: 'Check that a document is an entity',
    needs: 'catalog.read',
    body: Type.Object({ entity: Type.Unknown() }),
    handle({ body }) {
      const findings = checkEnvelope(body.entity as Data);
      return findings.length === 0
        ? Promise.resolve()
        : Promise.reject(new InputError('The entity is not valid', { findings }));
    },
  }),
];
