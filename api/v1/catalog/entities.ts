import { posix } from 'node:path';
import { Type } from 'typebox';
import { boundFilter } from '../../../core/catalog/filter.js';
import {
  CatalogEntity,
  Docs,
  EntityQuery,
  EntityScope,
  Facets,
  Impact,
  ImpactRequest,
  Lineage,
} from '../../../core/catalog/schemas.js';
import { fewFields } from '../../../core/requestLimits.js';
import { Name, Page, Texts } from '../../../core/schemas.js';
import { getEntity, listEntities, selectionOf } from '../../../services/catalog/entities.js';
import { getLineage } from '../../../services/catalog/getLineage.js';
import { countFacets } from '../../../services/catalog/query/counts.js';
import { readDocs, readDocsImage } from '../../../services/catalog/readDocs.js';
import { assessImpact } from '../../../services/types/assessImpact.js';
import { Download, route } from '../../route.js';

export const entityRoutes = [
  route('GET /entities', {
    summary: 'List, filter and search entities. A filter is `key=value,key=value`; of several, one must match',
    needs: 'catalog.read',
    input: EntityQuery,
    reply: Page(CatalogEntity),
    handle: ({ context, actor, input }) => listEntities(context, actor, input),
  }),
  route('GET /entities/:ref', {
    summary: 'Read an entity by its reference or URN',
    needs: 'catalog.read',
    input: Type.Object({ ref: Name }),
    reply: CatalogEntity,
    handle: ({ context, actor, input }) => getEntity(context, actor, input.ref),
  }),
  route('GET /entities/:ref/lineage', {
    summary: 'List what an entity reads from, or what reads from it',
    needs: 'catalog.read',
    input: Type.Object({ ref: Name, direction: Type.Optional(Type.Enum(['upstream', 'downstream'])) }),
    reply: Lineage,
    handle: ({ context, actor, input }) => getLineage(context, actor, input),
  }),
  route('GET /facets', {
    summary: 'Count the values of some fields',
    needs: 'catalog.read',
    input: Type.Object({ field: Type.Optional(Texts), ...EntityScope.properties }),
    reply: Facets,
    handle({ context, actor, input }) {
      const { limits } = context.settings;
      const selection = selectionOf(input);
      if (selection.filter) boundFilter(selection.filter, limits);
      return countFacets(
        context,
        actor,
        selection,
        fewFields(limits, 'The list of facets', [input.field ?? 'kind'].flat()),
      );
    },
  }),
  route('POST /types/impact', {
    summary: 'Find out which entities a change to the types would break',
    onlyReads: true,
    needs: 'catalog.read',
    costly: true,
    body: ImpactRequest,
    reply: Impact,
    handle: ({ context, actor, body }) => assessImpact(context, actor, body),
  }),
  route('GET /entities/:ref/docs', {
    summary: "Read a page of the MkDocs site in an entity's repository",
    needs: 'catalog.read',
    costly: true,
    input: Type.Object({ ref: Name, page: Type.Optional(Name) }),
    reply: Docs,
    handle: ({ context, actor, input }) => readDocs(context, actor, input),
  }),
  route('GET /entities/:ref/docs/image', {
    summary: 'Download an image of that site, by its path in the folder of the pages',
    needs: 'catalog.read',
    costly: true,
    input: Type.Object({ ref: Name, path: Name }),
    async handle({ context, actor, input, reply }) {
      const { type, content } = await readDocsImage(context, actor, input);
      // An SVG may hold scripts. They do not run in an `img`, and must not if its address is opened.
      void reply.header('content-security-policy', "default-src 'none'; style-src 'unsafe-inline'; sandbox");
      return new Download(posix.basename(input.path), type, content);
    },
  }),
];
