import { STATUS_CODES } from 'node:http';
import { Problem } from '../../core/schemas.js';
import type { Route } from '../route.js';

const IDEMPOTENCY_KEY = {
  name: 'Idempotency-Key',
  in: 'header',
  description: 'A request that is repeated with its key, within a week, starts nothing new',
  schema: { type: 'string', maxLength: 255 },
};

export function openApiDocument(routes: readonly Route[], version: string): object {
  const paths: Record<string, Record<string, object>> = {};
  for (const route of routes) {
    (paths[route.path.replaceAll(/:(\w+)/g, '{$1}')] ??= {})[route.method.toLowerCase()] = operationOf(route);
  }
  return {
    openapi: '3.1.0',
    info: { title: 'Meshwright', version, license: { name: 'Apache-2.0', identifier: 'Apache-2.0' } },
    servers: [{ url: '/api/v1' }],
    security: [{ token: [] }],
    paths,
    components: { securitySchemes: { token: { type: 'http', scheme: 'bearer' } }, schemas: { Problem } },
  };
}

function operationOf({ summary, needs, path, input, body, reply, status = 200, startsWork }: Route): object {
  const required = new Set<string>(input?.required);
  const parameters = Object.entries(input?.properties ?? {}).map(([name, schema]) => {
    return { name, in: path.split('/').includes(`:${name}`) ? 'path' : 'query', required: required.has(name), schema };
  });
  const problem = { 'application/problem+json': { schema: { $ref: '#/components/schemas/Problem' } } };
  return {
    summary,
    ...(needs === 'nothing' ? { security: [] } : { description: `Needs: ${needs}` }),
    parameters: startsWork ? [...parameters, IDEMPOTENCY_KEY] : parameters,
    requestBody: body && { required: true, content: { 'application/json': { schema: body } } },
    responses: {
      [status]: { description: STATUS_CODES[status], content: reply && { 'application/json': { schema: reply } } },
      default: { description: 'What went wrong, and what to do about it', content: problem },
    },
  };
}
