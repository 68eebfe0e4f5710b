import type { FastifyInstance } from 'fastify';
import { Type } from 'typebox';
import { RESULT_TYPES } from '../../../core/graph/formats.js';
import { Name } from '../../../core/schemas.js';
import type { Context } from '../../../services/context.js';
import { passQuery, passSearch } from '../../../services/graph/callSource.js';
import { searchLabels } from '../../../services/graph/concepts.js';
import { runQuery } from '../../../services/graph/query/runQuery.js';
import { requestIngestion } from '../../../services/graph/sources.js';
import { guestWith } from '../../auth/guestWith.js';
import { mountRoutes } from '../../mountRoutes.js';
import { problemOf } from '../../problemOf.js';
import { Download, route } from '../../route.js';
import { acceptSparqlBodies, queryStringOf, sparqlRequestOf } from './sparqlProtocol.js';

const MOST_HITS = 100;

/** Witboost's own clients of these routes send no token. */
const guest = guestWith('graph', ['catalog.read', 'catalog.sync']);

/** As bytes, or Fastify would add a charset to the types of JSON, which have none. */
function verbatim(type: string, text: string): Download {
  return new Download(undefined, type.startsWith('text/') ? `${type}; charset=utf-8` : type, Buffer.from(text));
}

const Source = Type.Object({ sourceId: Name });
const Search = Type.Object({
  term: Type.String({ minLength: 1 }),
  offset: Type.Integer({ minimum: 0, maximum: 2 ** 31, default: 0 }),
  limit: Type.Integer({ minimum: 1, default: 10 }),
});

const kgmRoutes = [
  ...(['GET /v1/graph/sparql', 'POST /v1/graph/sparql', 'GET /sparql', 'POST /sparql'] as const).map((key) =>
    route(key, {
      summary: 'Run a query by the SPARQL 1.1 protocol',
      onlyReads: true,
      needs: 'catalog.read',
      guest,
      async handle({ context, actor, request, reply }) {
        const { type, text } = await runQuery(context, actor, sparqlRequestOf(request));
        reply.header('vary', 'accept');
        return verbatim(type, text);
      },
    }),
  ),
  route('GET /v1/search/query', {
    summary: 'Search labels and synonyms',
    needs: 'catalog.read',
    guest,
    input: Search,
    async handle({ context, actor, input: { term, offset, ...input } }) {
      const limit = Math.min(input.limit, MOST_HITS);
      const { items, total } = await searchLabels(context, actor, { term, offset, limit });
      const results = items.map(({ iri }) => ({ iri }));
      return { totalResults: total, offset, limit, hasNextPage: offset + limit < total, results };
    },
  }),
  route('POST /v1/sources/:sourceId/ingestion', {
    summary: 'Have a source read',
    needs: 'catalog.sync',
    guest,
    input: Source,
    status: 202,
    handle: ({ context, actor, input }) => requestIngestion(context, actor, input.sourceId),
  }),
  route('POST /passthrough/:sourceId/v1/graph/sparql', {
    summary: 'Pass a query on to a source',
    needs: 'catalog.read',
    guest,
    input: Source,
    async handle({ context, actor, input: { sourceId: id }, request }) {
      return verbatim(
        RESULT_TYPES.json,
        await passQuery(context, actor, { id, query: sparqlRequestOf(request).query }),
      );
    },
  }),
  route('GET /passthrough/:sourceId/v1/search/query', {
    summary: 'Pass a search on to a source',
    needs: 'catalog.read',
    guest,
    input: Type.Object({ ...Source.properties, ...Search.properties }),
    async handle({ context, actor, input: { sourceId: id }, request }) {
      return verbatim('application/json', await passSearch(context, actor, { id, query: queryStringOf(request) }));
    },
  }),
];

/** The routes of Witboost's Knowledge Graph Manager, which sit at the root and have errors of their own shape. */
export function mountKgm(app: FastifyInstance, context: Context): void {
  acceptSparqlBodies(app);
  app.setErrorHandler((error, request, reply) => {
    const { title, status, detail, moreInfo } = problemOf(error, request, reply);
    const type = title.toUpperCase().replaceAll(' ', '_');
    const instance = request.url.replace(/\?.*/s, '');
    const problem = { type, title, status, detail, instance, details: { solutions: moreInfo.solutions } };
    return reply.code(status).type('application/problem+json').send(problem);
  });
  mountRoutes(app, context, kgmRoutes);
}
