import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { test } from 'node:test';
import { routes as ours } from '../../api/v1/routes.js';
import { witboostRoutes } from '../../api/witboost/mountWitboost.js';
import { tokensFor } from '../support/people.js';
import { startPlatform } from '../support/platform.js';

const platform = await startPlatform({ documentSize: '1MB', documentNodes: 30_000, signInsPerMinute: 10_000 });
const schemas = new Map([
  ...ours.map((route) => [`${route.method} /api/v1${route.path}`, route]),
  ...witboostRoutes.map((route) => [route.key, route]),
]);
const keys = platform.routes.filter((key) => !/^(?:HEAD|OPTIONS)/.test(key));
const NAMES_A_LIMIT = /limits\.\w+|more than \d+|at most \d+/;
const many = (count, make = (index) => `v${index}`) => Array.from({ length: count }, (_, index) => make(index));

async function send(token, key, { input = {}, body = undefined }) {
  const [method, template] = key.split(' ');
  const path = template.replaceAll(/:(\w+)/g, (_all, name) => encodeURIComponent(input[name] ?? 'x'));
  const pairs = Object.entries(input).filter(([name]) => !template.includes(`:${name}`));
  const query = new URLSearchParams(pairs.flatMap(([name, value]) => [value].flat().map((item) => [name, item])));
  const response = await fetch(`${platform.url}${path}?${query}`, {
    method,
    redirect: 'manual',
    headers: {
      authorization: `Bearer ${token}`,
      'content-type': 'application/json',
      accept: 'application/json, text/event-stream',
    },
    body: method === 'GET' ? undefined : typeof body === 'string' ? body : JSON.stringify(body),
  });
  return { status: response.status, text: await response.text() };
}

/** The least that fits a schema. */
function sampleOf(schema) {
  if (schema.anyOf) return sampleOf(schema.anyOf[0]);
  if (schema.const ?? schema.enum) return schema.const ?? schema.enum[0];
  if (schema.type === 'object')
    return Object.fromEntries((schema.required ?? []).map((key) => [key, sampleOf(schema.properties[key])]));
  if (schema.type === 'array') return many(schema.minItems ?? 0, () => sampleOf(schema.items));
  if (schema.type !== 'string') return { boolean: true, integer: 1, number: 1 }[schema.type] ?? {};
  return { uuid: randomUUID(), 'date-time': '2020-01-01T00:00:00Z' }[schema.format] ?? 'development';
}

/** Samples in which one text, or one list of equal items, has that size. */
function* swollen(schema, size, path = '') {
  for (const branch of schema.anyOf ?? []) yield* swollen(branch, size, path);
  if (schema.type === 'string') yield [path, 'a,'.repeat(size.text / 2)];
  if (schema.type === 'array') {
    yield [`${path}[]`, many(size.list, () => (schema.items.type === 'string' ? 'a' : sampleOf(schema.items)))];
    for (const [at, item] of swollen(schema.items, size, `${path}.0`)) yield [at, [item]];
  }
  for (const [key, part] of Object.entries(schema.properties ?? {}))
    for (const [at, value] of swollen(part, size, `${path}.${key}`)) yield [at, { ...sampleOf(schema), [key]: value }];
}

test('no route fails on long or repeated input from a consumer, and each refuses what is past a limit by its name', async () => {
  const tokens = await tokensFor(
    platform,
    many(keys.length, (index) => `user:consumer${index}`),
  );
  const faults = [];
  let refusals = 0;
  for (const key of keys) {
    const token = tokens.pop();
    const route = schemas.get(key);
    const least = { input: route?.input && sampleOf(route.input), body: route?.body && sampleOf(route.body) };
    async function attempt(label, request, isPastLimit = false) {
      const { status, text } = await send(token, key, { ...least, ...request });
      const isNamed = [400, 413].includes(status) && NAMES_A_LIMIT.test(text);
      if (isNamed) refusals++;
      if (status >= 500 || (isPastLimit && !isNamed)) faults.push(`${key} ${label}: ${status} ${text.slice(0, 150)}`);
      return status;
    }

    const repeated = Object.fromEntries(['filter', 'query', 'limit', 'state'].map((name) => [name, many(200)]));
    if ([401, 403].includes(await attempt('repeated', { input: { ...least.input, ...repeated } }))) continue;
    for (const [at, input] of route?.input ? swollen(route.input, { text: 1_000, list: 500 }) : [])
      await attempt(at, { input });
    if (/^(?:GET|DELETE)/.test(key)) continue;

    await attempt('deep', { body: '['.repeat(5_000) + ']'.repeat(5_000) }, Boolean(route?.body));
    await attempt('wide', { body: many(40_000, () => 0) }, Boolean(route?.body));
    if (!route?.body) continue;
    for (const [at, body] of swollen(route.body, { text: 60_000, list: 10_000 })) await attempt(at, { body });
    for (const [at, body] of swollen(route.body, { text: 70_000, list: 10_001 }))
      await attempt(`${at}, too long`, { body }, !/(?:descriptor|text|query|cursor|sql)$/.test(at));
  }
  assert.deepEqual(faults, []);
  assert(refusals > 100);
});

test('filters, cursors and lists of fields are answered up to their limits, and refused past them', async () => {
  const [token] = await tokensFor(platform, ['user:reader']);
  const cursorOf = (question) => Buffer.from(JSON.stringify(question)).toString('base64url');
  const nested = (depth) => (depth === 0 ? {} : { $not: nested(depth - 1) });
  for (const [setting, most, bodyOf] of [
    ['listItems', 10_000, (count) => ({ query: { 'relations.ownedBy': { $in: many(count) } } })],
    ['listItems', 10_000, (count) => ({ cursor: cursorOf({ filter: 'a=b,'.repeat(count) }) })],
    ['textLength', 65_536, (count) => ({ cursor: cursorOf({ filter: 'a'.repeat(count) }) })],
    ['documentDepth', 98, (count) => ({ cursor: cursorOf({ query: nested(count) }) })],
    ['requestTerms', 999, (count) => ({ query: { $all: many(count, (index) => ({ [`k${index}`]: 'a' })) } })],
    ['queryFields', 100, (count) => ({ fields: many(count) })],
    ['queryFields', 100, (count) => ({ orderBy: many(count).map((field) => ({ field })) })],
    ['queryFields', 100, (count) => ({ fullTextFilter: { term: 'a', fields: many(count) } })],
  ]) {
    const ask = (count) => send(token, 'POST /api/catalog/entities/by-query', { body: bodyOf(count) });
    assert.equal((await ask(most)).status, 200, String(bodyOf));
    assert.match((await ask(most + 1)).text, new RegExp(`limits.${setting}`), String(bodyOf));
  }
});

test('a long list of values selects what a short one does', async () => {
  const namesAmong = async (names) => {
    const query = { 'metadata.name': { $in: names } };
    const { body } = await platform.http('POST', '/api/catalog/entities/by-query', { query });
    return body.items.map(({ metadata }) => metadata.name);
  };
  const { items } = await platform.api('GET /entities', { limit: 2 });
  const names = items.map(({ metadata }) => metadata.name.toUpperCase());
  assert((await namesAmong(names)).length >= 2);
  assert.deepEqual(await namesAmong([...many(200), ...names]), await namesAmong(names));
});

test('SCIM and MCP have the same bounds', async () => {
  const { body: group } = await platform.http('POST', '/scim/v2/Groups', { displayName: 'Crowd' });
  const Operations = many(1_001, () => ({ op: 'replace', path: 'displayName', value: 'Crowd' }));
  const call = { name: 'get_product', arguments: { environment: 'development', id: 'a'.repeat(70_000) } };
  for (const [key, body] of [
    [`PATCH /scim/v2/Groups/${group.id}`, { Operations }],
    ['POST /scim/v2/Users/.search', { attributes: many(101) }],
    ['POST /scim/v2/Users/.search', { filter: 'a'.repeat(70_000) }],
    ['POST /mcp', { jsonrpc: '2.0', id: 1, method: 'tools/call', params: call }],
  ])
    assert.match((await send(platform.token, key, { body })).text, NAMES_A_LIMIT, key);
});

test('a URL that is too long is refused with its limit and a fix', async () => {
  const part = await platform.http('GET', `/api/v1/plans/${'x'.repeat(2_001)}`);
  assert.deepEqual([part.status, part.body.detail], [414, 'A part of the path has more than 2000 characters']);
  const { status, body } = await platform.http('GET', `/api/v1/units?product=${'x'.repeat(20_000)}`);
  assert.deepEqual([status, body.detail], [431, 'The URL and the headers have more than 16384 bytes']);
  assert.match(body.moreInfo.solutions[0], /max-http-header-size/);
});

test('a route that anybody may call names its own small limit, and no setting', async () => {
  const { status, body } = await platform.http('POST', '/api/v1/sign-in/demo', { ref: 'x'.repeat(20_000) });
  assert.deepEqual([status, body.detail], [413, 'The request is too large: this route takes 16384 bytes']);
});
