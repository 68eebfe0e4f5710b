import { Readable } from 'node:stream';
import type { FastifyError, FastifyInstance } from 'fastify';
import { Type } from 'typebox';
import { checkSchema } from '../core/checkSchema.js';
import { formatFinding } from '../core/findings.js';
import { AdapterError } from './AdapterError.js';
import type { Fields } from './handler.js';
import { listen, type ListenOptions } from './listen.js';
import type { RunningAdapter } from './serveAdapter.js';

/** A source of the knowledge graph. `nodes` lets it be ingested, and `search` and `sparql` let it answer for itself. */
export interface SourceDefinition {
  /** The JSON-LD context of the nodes, written out: a remote one is never fetched. By default that of `skosConcept`. */
  context?: Fields;
  /** The whole graph, node by node. If it throws, even half-way, the platform keeps the graph that it had. */
  nodes?: (request: { sourceId: string | undefined }) => Nodes | Promise<Nodes>;
  /** One page of the IRIs that match, and how many there are in all. */
  search?: (request: SearchRequest) => SearchAnswer | Promise<SearchAnswer>;
  /** SPARQL's JSON results. Throw an AdapterError for a query that is wrong. */
  sparql?: (query: string) => Fields | Promise<Fields>;
}

type Nodes = Iterable<Fields> | AsyncIterable<Fields>;

export interface SearchRequest {
  term: string;
  offset: number;
  limit: number;
}

export interface SearchAnswer {
  iris: string[];
  total: number;
}

export interface SkosConcept {
  iri: string;
  label: string;
  definition?: string;
  synonyms?: string[];
  /** These are IRIs. */
  broader?: string[];
  related?: string[];
  scheme?: string;
}

const SKOS = 'http://www.w3.org/2004/02/skos/core#';
const PART_SIZE = 65_536;
const LONGEST_TERM = 256;
const MOST_HITS = 100;
const Count = (fallback: string) => Type.String({ pattern: '^\\d{1,9}$', default: fallback });
const Search = Type.Object({ term: Type.String({ minLength: 1 }), offset: Count('0'), limit: Count('10') });

/** A node that is a SKOS concept. If you give a context of your own, let it define the prefix `skos`. */
export function skosConcept({ iri, label, definition, synonyms, broader, related, scheme }: SkosConcept): Fields {
  const link = (target: string) => ({ '@id': target });
  return {
    '@id': iri,
    '@type': 'skos:Concept',
    'skos:prefLabel': label,
    'skos:definition': definition,
    'skos:altLabel': synonyms,
    'skos:broader': broader?.map(link),
    'skos:related': related?.map(link),
    'skos:inScheme': scheme === undefined ? undefined : link(scheme),
  };
}

/** Serves a source by Witboost's Source Adapter protocol. */
export async function serveSource(source: SourceDefinition, options: ListenOptions = {}): Promise<RunningAdapter> {
  if (!source.nodes && !source.search && !source.sparql) throw new Error('A source needs nodes, search or sparql.');
  return listen(options, (scope) => {
    scope.setErrorHandler((error: FastifyError, request, reply) => {
      const status = error instanceof AdapterError || (error.statusCode ?? 500) < 500 ? 400 : 500;
      const [type, title] = status === 400 ? ['BAD_REQUEST', 'Bad Request'] : ['SOURCE_FAILED', 'The source failed'];
      const problem = { type, title, status, detail: error.message, instance: request.url, details: {} };
      return reply.code(status).type('application/problem+json').send(problem);
    });
    serveGraph(scope, source);
    servePassthrough(scope, source);
  });
}

function serveGraph(scope: FastifyInstance, { nodes, context = { skos: SKOS } }: SourceDefinition): void {
  if (!nodes) return;
  scope.get<{ Querystring: { sourceId?: string } }>('/v1/graph/jsonld', async ({ query: { sourceId } }, reply) =>
    reply.type('application/ld+json').send(Readable.from(documentOf(context, await nodes({ sourceId })))),
  );
}

/** Nothing is sent before the first part is full, so an early failure is still answered with its reason. */
async function* documentOf(context: Fields, nodes: Nodes): AsyncGenerator<string> {
  let part = `{"@context":${JSON.stringify(context)},"@graph":[`;
  let separator = '\n';
  for await (const node of nodes) {
    part += separator + JSON.stringify(node);
    separator = ',\n';
    if (part.length < PART_SIZE) continue;
    yield part;
    part = '';
  }
  yield `${part}\n]}\n`;
}

function servePassthrough(scope: FastifyInstance, { search, sparql }: SourceDefinition): void {
  if (search) {
    scope.get('/v1/search/query', async ({ query }) => {
      const request = searchIn(query);
      const { offset, limit } = request;
      const { iris, total } = await search(request);
      const results = iris.slice(0, limit).map((iri) => ({ iri }));
      return { totalResults: total, offset, limit, hasNextPage: offset + limit < total, results };
    });
  }
  if (sparql) {
    scope.addContentTypeParser('application/sparql-query', { parseAs: 'string' }, (_request, text, done) =>
      done(null, text),
    );
    scope.post('/v1/graph/sparql', async ({ body }, reply) => {
      if (typeof body !== 'string' || body === '') throw new AdapterError('Send the query as application/sparql-query');
      return reply.type('application/sparql-results+json').send(JSON.stringify(await sparql(body)));
    });
  }
}

function searchIn(query: unknown): SearchRequest {
  const checked = checkSchema(Search, { ...(query as object) });
  if (!checked.ok) throw new AdapterError(checked.findings.map(formatFinding).join('; '));
  const { term, offset, limit } = checked.value;
  return { term: term.slice(0, LONGEST_TERM), offset: Number(offset), limit: Math.min(Number(limit), MOST_HITS) };
}
