import assert from 'node:assert/strict';
import { test } from 'node:test';
import { actAs, tokensFor } from '../support/people.js';
import { startPlatform } from '../support/platform.js';

const platform = await startPlatform({ signInsPerMinute: 20, costlyPerMinute: 20 });
const { url, routes } = platform;

const OPEN = [
  'GET /healthz',
  'GET /readyz',
  'GET /assets/*',
  'GET /auth/link',
  'GET /api/v1/openapi.json',
  'GET /api/v1/sign-in',
  'POST /api/v1/sign-in/demo',
  'POST /api/v1/sign-in/device',
  'POST /api/v1/sign-in/device/token',
  'POST /api/auth/access-tokens/jwt',
  'GET /api/auth/.well-known/jwks.json',
  ...['oauth-protected-resource', 'oauth-protected-resource/mcp', 'oauth-authorization-server'].flatMap((name) => [
    `GET /.well-known/${name}`,
    `OPTIONS /.well-known/${name}`,
  ]),
  ...['register', 'token', 'revoke'].flatMap((name) => [`POST /oauth/${name}`, `OPTIONS /oauth/${name}`]),
  'OPTIONS /mcp',
];

/** Beside those, a consumer may read the catalog and look after their own tokens. A new route must be added here or be closed. */
const FOR_CONSUMERS = [
  ...[
    'entities',
    'entities/:ref',
    'entities/:ref/lineage',
    ...['lineage/:environment/:id/columns', 'lineage/:environment/:id/relations'],
    'entities/:ref/docs',
    'entities/:ref/docs/image',
    'facets',
    'locations',
    'locations/:id',
    'products/:product/owner',
    'me',
    'tokens',
    ...['policies', 'policies/:policy', 'policies/:policy/versions', 'policies/:policy/records'],
    ...['waivers', 'policy-results', 'compliance', 'trends/compliance'],
    ...['concepts', 'concept', 'sources', 'sources/:id/ingestions', 'ingestions/:id'].map((path) => `graph/${path}`),
    ...['contracts', 'contracts/:environment/:id', 'lineage/:environment/:id', 'freshness/:environment/:id'],
    ...[
      'listings',
      'listings/:environment/:id',
      'listings/:environment/:id/access-form',
      'mesh/:environment',
      'comments',
      'own-review',
      'deprecations',
      'contracts/:environment/:id/revisions',
      'listing-cards',
      'listing-columns',
      'views/:page/blocks',
    ],
    ...[
      'access-requests',
      'access-requests/:id',
      'grants',
      'grants/export',
      'products/:product/deputies',
      'notifications',
    ],
  ].map((path) => `GET /api/v1/${path}`),
  ...['types/impact', 'tokens', 'consents', 'consents/preview', 'sign-in/device/confirm', 'sign-out'].map(
    (path) => `POST /api/v1/${path}`,
  ),
  ...['/datamesh.provisioningcoordinator', '/governance-platform'].flatMap((base) =>
    ['policies', 'policies/:id', 'metrics', 'metrics/:id'].map(
      (path) => `GET ${base}/v1/computational-governance/${path}`,
    ),
  ),
  ...['', '/:id/cancel', '/:id/revoke', '/:id/extensions'].map((path) => `POST /api/v1/access-requests${path}`),
  ...['names', 'comments', 'grants/:id/revoke', 'notifications/read'].map((path) => `POST /api/v1/${path}`),
  ...['logins', 'ports/:environment/:id/access'].map((path) => `GET /api/v1/${path}`),
  ...['access/end', 'logins', 'queries'].map((path) => `POST /api/v1/ports/:environment/:id/${path}`),
  'POST /api/v1/logins/:id/revoke',
  'POST /api/v1/custom-pages/:identifier/mounts',
  ...['model', 'instances', 'instances/:id'].map((path) => `GET /api/v1/shaper/${path}`),
  ...[
    ...['trait', 'trait/link/:subject/:relationship', 'entity-type', 'entity-type/:name', 'entity-type/yaml'],
    ...['entity', 'entity/id', 'entity/:id', 'entity/:id/yaml', 'entity/linked/:id/:relationship'],
    ...['', '/yaml'].map((end) => `mapping/:mappingName/:sourceEntityTypeName/:targetEntityTypeName${end}`),
    'mapping/mappedInstances/:id',
  ].map((path) => `GET /dataplatform.shaper.uservice/0.0/ontology/${path}`),
  'GET /dataplatform.shaper.uservice/0.0/interface-specification.yml',
  'POST /api/search/query',
  'GET /api/v1/access-requests/:id/attachments/:field',
  // The form of an access request has pickers too.
  ...['options', 'entities', 'custom-url/options', 'custom-url/validate'].map((path) => `POST /api/v1/forms/${path}`),
  // Templates are for all to read. Runs, changes and upgrades are then checked for the very product or person.
  ...[
    'templates',
    'templates/:name',
    'blueprints/:name',
    'template-runs',
    'template-runs/:id',
    'instances',
    'upgrades/:id',
    'changes',
    'changes/:id',
  ].map((path) => `GET /api/v1/${path}`),
  ...['upkeep', 'edit', 'upgrade'].map((path) => `GET /api/v1/entities/:ref/${path}`),
  ...['entities/:ref/edit', 'entities/:ref/upgrade', 'changes/:id/apply'].map((path) => `POST /api/v1/${path}`),
  ...[
    'tasks',
    'tasks/:id',
    'tasks/:id/events',
    'tasks/:id/eventstream',
    'templates/:namespace/:kind/:name/parameter-schema',
  ].map((path) => `GET /api/scaffolder/v2/${path}`),
  'POST /api/v1/graph/query',
  ...['/sparql', '/v1/graph/sparql'].flatMap((path) => [`GET ${path}`, `POST ${path}`]),
  'GET /v1/search/query',
  'GET /passthrough/:sourceId/v1/search/query',
  'POST /passthrough/:sourceId/v1/graph/sparql',
  ...['GET', 'POST', 'DELETE'].map((method) => `${method} /mcp`),
  'GET /api/marketplace/v1/data-contracts/:id',
  'DELETE /api/v1/comments/:id',
  'DELETE /api/v1/tokens/:id',
  'POST /api/auth/session-tokens/jwt',
  'GET /api/auth/v1/userinfo',
  ...[
    '',
    '/by-query',
    '/by-uid/:uid',
    '/by-name/:kind/:namespace/:name',
    '/by-name/:kind/:namespace/:name/ancestry',
  ].map((path) => `GET /api/catalog/entities${path}`),
  ...['entity-facets', 'locations', 'locations/:id', 'locations/by-entity/:kind/:namespace/:name'].map(
    (path) => `GET /api/catalog/${path}`,
  ),
  ...['entities/by-query', 'entities/by-refs', 'entity-facets', 'validate-entity', 'locations/by-query'].map(
    (path) => `POST /api/catalog/${path}`,
  ),
];

/** Every route that the server has registered and that does not answer with `status`. */
async function notAnswering(status, tokenOf) {
  const others = new Set();
  for (const key of routes.filter((it) => !OPEN.includes(it.replace('HEAD', 'GET')))) {
    const [method, path] = key.split(' ');
    const response = await fetch(url + path, { method, headers: { authorization: `Bearer ${await tokenOf()}` } });
    if (response.status !== status) others.add(key.replace('HEAD', 'GET'));
  }
  return [...others].sort();
}

test('a stranger gets past no route but the open ones', async () => {
  assert(routes.length > 150);
  for (const token of ['', 'wrong', 'a.b.c']) assert.deepEqual(await notAnswering(401, () => token), []);
});

test('a consumer gets past no route but theirs', async () => {
  // A new person for each route, since some end a token or count against a limit.
  const tokens = await tokensFor(
    platform,
    routes.map((_, index) => `user:consumer${index}`),
  );
  const passed = await notAnswering(403, () => tokens.pop());
  assert.deepEqual(
    {
      opened: passed.filter((it) => !FOR_CONSUMERS.includes(it)),
      closed: FOR_CONSUMERS.filter((it) => !passed.includes(it)),
    },
    { opened: [], closed: [] },
  );
});

test('without --demo there is no account to switch to', async () => {
  assert.equal((await platform.http('POST', '/api/v1/sign-in/demo', { ref: 'user:admin' })).status, 403);
});

test('sign-in and costly routes have rate limits', async () => {
  const { token } = await actAs(platform);
  for (const path of ['/api/auth/access-tokens/jwt', '/api/v1/types/impact']) {
    const replies = [];
    while (replies.length < 21)
      replies.push(await fetch(url + path, { method: 'POST', headers: { authorization: `Bearer ${token}` } }));
    assert.deepEqual([replies[0].status, replies[20].status], [400, 429]);
    assert.match(replies[20].headers.get('retry-after'), /^[1-6]?\d$/);
  }
});
