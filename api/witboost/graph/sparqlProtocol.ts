/** The three ways in which the SPARQL 1.1 protocol sends a query: in the URL, in a form, or as the body. */
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { InputError } from '../../../core/errors.js';
import type { QueryRequest } from '../../../services/graph/query/runQuery.js';

const FIX = 'Send it as the body, with "Content-Type: application/sparql-query", or as the parameter "query".';

/** Every body is taken as text. */
export function acceptSparqlBodies(app: FastifyInstance): void {
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('*', { parseAs: 'string' }, (_request, text, done) => done(null, text));
}

export function queryStringOf({ url }: FastifyRequest): string {
  return url.replace(/^[^?]*\??/, '');
}

export function sparqlRequestOf(request: FastifyRequest): QueryRequest {
  const { headers } = request;
  const type = headers['content-type']?.replace(/;.*/s, '').trim().toLowerCase();
  const body = typeof request.body === 'string' ? request.body.replace(/^\uFEFF/, '') : '';
  const isForm = type === 'application/x-www-form-urlencoded';
  const parameters = new URLSearchParams(`${queryStringOf(request)}&${isForm ? body : ''}`);
  if (type === 'application/sparql-update' || parameters.has('update')) {
    throw new InputError('The graph is read-only', { fix: 'Change the source, and have it ingested.' });
  }

  const isDirect = type === 'application/sparql-query' || type === 'text/plain';
  const [query, another] = isDirect ? [body] : parameters.getAll('query');
  if (!query || another !== undefined) throw new InputError('The request must hold one query', { fix: FIX });

  const merged = parameters.getAll('default-graph-uri');
  const named = parameters.getAll('named-graph-uri');
  return {
    query,
    accept: headers.accept ?? '*/*',
    dataset: [...merged, ...named].some(Boolean) ? { merged, named } : undefined,
  };
}
