import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { after } from 'node:test';
import { Check, Errors } from 'typebox/value';
import { createClient } from '../../api-client/createClient.js';
import { startServer } from '../../runtime/startServer.js';
import { newDatabase, newFile, newFolder, temporalAddress } from './backends.js';
import { startFakeAdapter } from './fakeAdapter.js';
import { newProduct } from './products.js';

/** A whole Meshwright in this process, on a database of its own, until the file's tests are over. */
export async function startPlatform(limits = {}, settings = {}) {
  const folder = newFolder();
  const databaseUrl = await newDatabase();
  const config = newFile('config.yaml', {
    database: { url: databaseUrl },
    temporal: { address: temporalAddress },
    limits: { adapterOutageTime: '1s', ...limits },
    ...settings,
  });
  const routes = [];
  const { url, stop } = await startServer({
    folder,
    config,
    port: 0,
    onProgress() {},
    onRoute: (key) => routes.push(key),
  });
  after(stop);
  return {
    ...driverOf({ url, token: readFileSync(join(folder, 'admin.token'), 'utf8').trim() }),
    databaseUrl,
    routes,
    folder,
  };
}

let openApi;

/** The typed client, but every reply of every test must also fit the OpenAPI document. */
function checkingClient({ url, token }) {
  const client = createClient({ url, token });
  return async (key, args) => {
    const { paths } = await (openApi ??= fetch(`${url}/api/v1/openapi.json`).then((reply) => reply.json()));
    const reply = await client(key, args);
    const [method, path] = key.split(' ');
    const [answer] = Object.values(paths[path.replaceAll(/:(\w+)/g, '{$1}')][method.toLowerCase()].responses);
    const schema = answer.content?.['application/json'].schema;
    if (schema && !Check(schema, reply))
      assert.fail(`The reply to ${key} does not fit: ${JSON.stringify(Errors(schema, reply))}`);
    return reply;
  };
}

export function driverOf({ url, token }) {
  const api = checkingClient({ url, token });
  const planWith = (body) => api('POST /plans', { wait: 60, body });
  const plan = (descriptor, options = {}) =>
    planWith({ environment: descriptor.environment, descriptor: JSON.stringify(descriptor, undefined, 2), ...options });
  const run = async (stored, { wait = 60, ...options } = {}) =>
    api('POST /deployments', { wait, body: { planId: (await stored).id, ...options } });

  return {
    url,
    token,
    api,
    plan,
    run,
    deploy: (descriptor, options?) => run(plan(descriptor, options)),
    operate: (operation, { ref }, options = {}) => run(planWith({ operation, ...ref, ...options })),
    unit: ({ ref }) => api('GET /units/:environment/:product', { ...ref, wait: 60 }),
    ended: ({ id }) => api('GET /deployments/:id', { id, wait: 60 }),

    /** A registered fake adapter, and a new product that uses it. */
    async scene(t, answer?, settings: Record<string, unknown> & { path?: string } = {}) {
      const { path = '', ...rest } = settings;
      const adapter = await startFakeAdapter(t, answer);
      await api('POST /adapters', {
        body: { id: adapter.id, environment: 'development', url: adapter.url + path, ...rest },
      });
      return { adapter, product: newProduct(adapter.id) };
    },

    async http(method, path, body?, headers = {}) {
      const response = await fetch(url + path, {
        method,
        headers: { authorization: `Bearer ${token}`, 'content-type': 'application/json', ...headers },
        body: typeof body === 'string' ? body : JSON.stringify(body),
      });
      return { status: response.status, type: response.headers.get('content-type'), body: await response.json() };
    },
  };
}

/** For `assert.rejects`. */
export function problem(status, pattern) {
  return ({ problem }) => problem?.status === status && pattern.test(JSON.stringify(problem));
}
