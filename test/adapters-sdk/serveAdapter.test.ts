import assert from 'node:assert/strict';
import { test } from 'node:test';
import { AdapterError, defineHandler, serveAdapter, Type } from '../../adapters-sdk/index.js';
import { eventually } from '../support/backends.js';
import { needsCorpus } from '../support/corpus.js';
import { newGate } from '../support/fakeAdapter.js';
import { techAdapterSpecs } from '../support/openapi.js';
import { newProduct } from '../support/products.js';

const product = newProduct('urn:dmb:itm:any:1');
const exchanges = [];

function request(fields = {}) {
  const dataProduct = product.version({
    base: { info: { privateInfo: { key: 1 } } },
    it: { useCaseTemplateId: 'sized', specific: { size: 1 }, ...fields },
  });
  const descriptor = JSON.stringify({ dataProduct, componentIdToProvision: product.idOf('it') });
  return { descriptorKind: 'COMPONENT_DESCRIPTOR', descriptor, removeData: false };
}

async function serve(t, functions, options = {}) {
  const specific = { sized: Type.Object({ size: Type.Integer(), tier: Type.String({ default: 'cold' }) }) };
  const adapter = await serveAdapter([defineHandler({ kind: 'Storage', specific, ...functions })], {
    port: 0,
    ...options,
  });
  t.after(adapter.close);
  async function call(method, route, body?, headers = {}) {
    const json = body && { 'content-type': 'application/json' };
    const response = await fetch(adapter.url + route, {
      method,
      headers: { ...json, ...headers },
      body: JSON.stringify(body),
    });
    const reply = {
      status: response.status,
      body: await (response.status === 202 ? response.text() : response.json()),
    };
    exchanges.push({ method, route, ...reply });
    return reply;
  }
  const ended = (route) => eventually(() => call('GET', route).then(({ body }) => !/ING$/.test(body.status) && body));
  return { url: adapter.url, call, ended };
}

test('a handler gets its checked specific and its dependencies, and its outputs and logs go back', async (t) => {
  const { url, call } = await serve(t, {
    provision({ specific, dependencies, previous, log }) {
      log.warn('Careful');
      return { publicInfo: { specific, before: previous.specific }, privateInfo: dependencies[0].info.privateInfo };
    },
  });
  const latestEnrichedDescriptor = JSON.stringify(product.version({ it: { specific: { size: 0 } } }));
  const { body } = await call('POST', '/v1/provision', { ...request({ needs: ['base'] }), latestEnrichedDescriptor });
  assert.deepEqual(body.info, {
    publicInfo: { specific: { size: 1, tier: 'cold' }, before: { size: 0 } },
    privateInfo: { key: 1 },
  });
  assert.deepEqual([body.logs[0].level, body.logs[0].message], ['WARNING', 'Careful']);
  assert.match(url, /^http:\/\/127\.0\.0\.1:/);
});

test("the schema and the author's validation guard validate, provision and unprovision", async (t) => {
  const validate = ({ specific }) => (specific.size > 9 ? [{ message: 'Too big', solution: 'Shrink it' }] : []);
  const { call, ended } = await serve(t, { validate, provision: assert.fail, unprovision: assert.fail });
  assert.deepEqual((await call('POST', '/v1/validate', request())).body, { valid: true });

  for (const [bad, pattern] of [
    [request({ specific: { size: 10 } }), /Too big.*Shrink it/],
    [request({ specific: { size: 'x' } }), /specific\.size/],
    [request({ useCaseTemplateId: 'other' }), /Use one of: sized/],
    [request({ kind: 'workload' }), /not supported/],
    [{ ...request(), descriptor: 'a: [' }, /cannot be parsed/],
  ]) {
    assert.match(JSON.stringify((await call('POST', '/v1/validate', bad)).body), /"valid":false/);
    const { body: token } = await call('POST', '/v2/validate', bad);
    assert.equal((await ended(`/v2/validate/${token}/status`)).info.publicInfo.valid, false);
    for (const route of ['/v1/provision', '/v1/unprovision']) {
      const { status, body } = await call('POST', route, bad);
      assert.equal(status, 400);
      assert.match(JSON.stringify(body), pattern);
    }
  }
});

test('a handler that throws has failed, in its own words', async (t) => {
  const { call } = await serve(t, {
    provision: () => Promise.reject(new AdapterError('No quota', { solutions: ['Ask'] })),
  });
  const { body } = await call('POST', '/v1/provision', request());
  assert.deepEqual([body.status, body.result, body.moreInfo.solutions], ['FAILED', 'No quota', ['Ask']]);
});

test('a slow handler is polled, and a repeated request joins it', async (t) => {
  const gate = newGate();
  const provision = t.mock.fn(() => gate.opened);
  const { call, ended } = await serve(t, { provision }, { answerWithin: 10 });
  const first = await call('POST', '/v1/provision', request());
  const again = await call('POST', '/v1/provision', request());
  assert.deepEqual([first.status, again.body], [202, first.body]);
  assert.equal((await call('GET', `/v1/provision/${first.body}/status`)).body.status, 'RUNNING');
  gate.open();
  assert.equal((await ended(`/v1/provision/${first.body}/status`)).status, 'COMPLETED');
  assert.equal(provision.mock.callCount(), 1);
  assert.equal((await call('GET', '/v1/provision/unknown/status')).status, 400);
});

test('a slow handler can be stopped', async (t) => {
  const provision = ({ signal }) =>
    new Promise((_, fail) => signal.addEventListener('abort', () => fail(signal.reason)));
  const { call, ended } = await serve(t, { provision }, { answerWithin: 10 });
  const { body: token } = await call('POST', '/v1/provision', request());
  assert.equal((await call('DELETE', `/v1/provision/${token}`)).body.status, 'TERMINATING');
  assert.equal((await ended(`/v1/provision/${token}/status`)).status, 'TERMINATED');
});

const acl = {
  refs: ['group:a'],
  provisionInfo: { request: request().descriptor, result: '{"info":{"privateInfo":{"key":2}}}' },
};
const reverse = { useCaseTemplateId: 'sized', environment: 'qa', params: { table: 't' } };

test('access and reverse provisioning have handlers', async (t) => {
  const { call } = await serve(t, {
    updateAcl: ({ identities, outputs }) => ({ publicInfo: { identities, ...outputs.privateInfo } }),
    reverse: { params: Type.Object({ table: Type.String() }), run: ({ params }) => ({ 'spec.table': params.table }) },
  });
  assert.deepEqual((await call('POST', '/v1/updateacl', acl)).body.info.publicInfo, {
    identities: ['group:a'],
    key: 2,
  });
  assert.deepEqual((await call('POST', '/v1/reverse-provisioning', reverse)).body.updates, { 'spec.table': 't' });
  assert.match((await call('POST', '/v1/reverse-provisioning', { ...reverse, params: {} })).body.errors[0], /table/);
});

test('an operation that is left out is not supported', async (t) => {
  const { call } = await serve(t, {});
  for (const [route, body] of Object.entries({
    unprovision: request(),
    updateacl: acl,
    'reverse-provisioning': reverse,
  })) {
    assert.match((await call('POST', `/v1/${route}`, body)).body.userMessage, /not supported/);
  }
});

test('a token and a base path can be required', async (t) => {
  const { url, call } = await serve(t, {}, { token: 'open-sesame', basePath: 'base/' });
  assert.match(url, /\/base$/);
  assert.equal((await call('POST', '/v1/validate', request(), { authorization: 'Bearer other' })).status, 401);
  assert.equal((await call('POST', '/v1/validate', request(), { authorization: 'Bearer open-sesame' })).status, 200);
});

test('all those replies fit the OpenAPI documents', needsCorpus, () => {
  assert(exchanges.length > 40);
  for (const spec of techAdapterSpecs()) {
    const canStop = spec.hasRoute({ method: 'DELETE', route: '/v1/provision/token' });
    for (const exchange of exchanges.filter((it) => it.status !== 401 && spec.hasRoute(it))) {
      if (canStop || !/^TERMINAT/.test(exchange.body.status)) spec.assertReply(exchange);
    }
  }
});
