// One database and two processes: `first` has the worker and an external store, and `second` the embedded engine.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:https';
import { join } from 'node:path';
import { after, describe, test } from 'node:test';
import { AdapterError, serveSource, skosConcept } from '../../../adapters-sdk/index.js';
import { withPrefixes } from '../../../core/graph/examples.js';
import { startServer } from '../../../runtime/startServer.js';
import { eventually, newFile, newFolder, sql, temporalAddress } from '../../support/backends.js';
import { newTeam } from '../../support/entities.js';
import { COMPLETED, newGate } from '../../support/fakeAdapter.js';
import { startFakeService } from '../../support/fakeService.js';
import { startFakeSparqlStore } from '../../support/fakeSparqlStore.js';
import { actAs } from '../../support/people.js';
import { driverOf, problem, startPlatform } from '../../support/platform.js';
import { meshwright } from '../../support/program.js';

process.env.MESHWRIGHT_KEYS = Buffer.alloc(32, 'graph').toString('base64');
const TOKEN = 'a-secret-of-the-source';
const GLOSSARY = 'https://example.com/glossary/';
const concept = (name, fields = {}) => skosConcept({ iri: `urn:test:${name}`, label: name, ...fields });

/** What each source of the one adapter gives now. */
const nodes = {
  terms: () => [concept('First')],
  bursts: () => [],
  ticking: () => [],
  doomed: () => [concept('Doomed')],
};
const adapter = await serveSource(
  {
    nodes: ({ sourceId }) => nodes[sourceId](),
    search: ({ term, offset }) => ({ iris: [`urn:far:${term}:${offset}`], total: 30 }),
    sparql(query) {
      if (query.includes('wrong')) throw new AdapterError('That is wrong');
      return { head: { link: [query] }, boolean: true };
    },
  },
  { port: 0, token: TOKEN },
);
after(adapter.close);

const keys = newFolder();
const certFile = join(keys, 'cert.pem');
const keyFile = join(keys, 'key.pem');
const request =
  'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1';
execFileSync('openssl', [...request.split(' '), '-out', certFile, '-keyout', keyFile], { stdio: 'ignore' });
const cert = readFileSync(certFile);
const key = readFileSync(keyFile);
const strict = createServer({ cert, key, ca: cert, requestCert: true }, (_request, response) =>
  response.end('{"@id": "urn:test:guarded", "urn:test:is": "safe"}'),
);
await once(strict.listen(0, '127.0.0.1'), 'listening');
after(() => strict.close().closeAllConnections());
const strictUrl = `https://127.0.0.1:${strict.address().port}`;

const bystander = await startFakeService({ after });
const external = await startFakeSparqlStore({ after });
const overlap = newFile('overlap.nq', '# nothing yet');
const remote = newFile('remote.jsonld', '{}');
const ofAdapter = (id, modes) => ({ id, baseUrl: adapter.url, headers: { Authorization: `Bearer ${TOKEN}` }, modes });
const sources = [
  { id: 'glossary', file: join(process.cwd(), 'examples/glossary.ttl') },
  { id: 'overlap', file: overlap },
  { id: 'remote', file: remote },
  ofAdapter('terms', { ingest: { enabled: true }, passthrough: { enabled: true } }),
  ofAdapter('bursts', { ingestion: { enabled: true } }),
  ofAdapter('ticking', { ingestion: { enabled: true, schedule: '0 0 12 1 1 ? 2199' } }),
  { id: 'trusted', baseUrl: strictUrl, mtls: { enabled: true } },
  { id: 'untrusted', baseUrl: strictUrl },
  ofAdapter('doomed', { ingestion: { enabled: true } }),
];
const mtls = { certFile, keyFile, caFile: certFile };
const first = await startPlatform({ queryRows: 1000 }, { kgm: { sources, mtls, store: external.settings } });
const second = await startNode({ sources, allowAnonymous: true }, { queryRows: 1000 });
const { api } = first;

async function startNode(kgm, limits = {}) {
  const settings = {
    database: { url: first.databaseUrl },
    temporal: { address: temporalAddress },
    kgm: { mtls, ...kgm },
    limits,
  };
  const config = newFile('config.yaml', settings);
  const { url, stop } = await startServer({ folder: newFolder(), config, port: 0, only: 'api', onProgress() {} });
  after(stop);
  return { ...driverOf({ url, token: first.token }), stop };
}

async function ingest(id) {
  const run = await api('POST /graph/sources/:id/ingestions', { id });
  return api('GET /graph/ingestions/:id', { id: run.id, wait: 60 });
}

async function rowsOn(node, query) {
  const { head, results } = await node.api('POST /graph/query', { body: { query: withPrefixes(query) } });
  return results.bindings.map((row) => head.vars.map((name) => row[name]?.value).join(' ')).sort();
}

async function expectRows(query, expected) {
  assert.deepEqual([await rowsOn(first, query), await rowsOn(second, query)], [expected, expected]);
}

/** As Witboost's clients call: with no token. */
function sparql(body, headers = {}, path = '/v1/graph/sparql') {
  const given = { 'content-type': 'application/sparql-query', ...headers };
  return fetch(second.url + path, { method: 'POST', headers: given, body });
}

const sourceOf = async (id) => (await api('GET /graph/sources', {})).items.find((it) => it.id === id);
const labelsIn = (id) => `SELECT ?label { GRAPH <urn:meshwright:source:${id}> { ?it skos:prefLabel ?label } }`;
await eventually(async () => (await api('GET /graph/sources', {})).items.every(({ status }) => status !== 'running'));

describe('the graph', { concurrency: true }, () => {
  test('a run replaces a graph whole, and one that fails or breaks off leaves the last good one', async () => {
    await expectRows(labelsIn('terms'), ['First']);
    nodes.terms = () => [concept('Second')];
    assert.equal((await ingest('terms')).changed, true);
    assert.equal((await ingest('terms')).changed, false);
    await expectRows(labelsIn('terms'), ['Second']);

    nodes.terms = function* () {
      for (let index = 0; index < 5000; index++) yield concept(`Half${index}`);
      throw new Error('The cursor is gone');
    };
    assert.equal((await ingest('terms')).status, 'failed');
    nodes.terms = () => Promise.reject(new Error(`${TOKEN} has expired`));
    assert.match((await ingest('terms')).error, /answered 500: .*\[redacted\] has expired/);
    await expectRows(labelsIn('terms'), ['Second']);
    const { status, triples, nextRunAt } = await sourceOf('terms');
    assert.deepEqual([status, triples, nextRunAt !== undefined], ['stale', 2, true]);
    assert.equal((await api('GET /graph/concepts', { search: 'half' })).total, 0);
  });

  test("Witboost's trigger answers before the source does, and a burst is one run", async () => {
    const gate = newGate();
    const calls = [];
    nodes.bursts = async () => (calls.push(1), await gate.opened, []);
    const trigger = async () => (await fetch(`${second.url}/v1/sources/bursts/ingestion`, { method: 'POST' })).json();
    await trigger();
    await eventually(() => calls.length === 1);
    const ids = new Set((await Promise.all([1, 2, 3, 4].map(trigger))).map(({ id }) => id));
    gate.open();
    assert.equal((await api('GET /graph/ingestions/:id', { id: [...ids][0], wait: 60 })).status, 'succeeded');
    assert.deepEqual([ids.size, calls.length], [1, 2]);
  });

  test('a source is read when its time has come, with no workflow waiting for it', async () => {
    nodes.ticking = () => [concept('Tick')];
    const past = `now() - interval '1 hour'`;
    await sql(
      first.databaseUrl,
      `UPDATE "GraphSource" SET "nextRunAt" = ${past}, "dueAt" = ${past} WHERE key = 'ticking'`,
    );
    await eventually(async () => (await sourceOf('ticking')).triples === 2);
    assert.equal((await sourceOf('ticking')).nextRunAt, '2199-01-01T12:00:00.000Z');
  });

  test('our certificate is shown only to the sources that are set to get it', async () => {
    assert.deepEqual([(await sourceOf('trusted')).status, (await sourceOf('untrusted')).status], ['ok', 'failed']);
  });

  test('a triple that two sources hold counts once, and stays while either has it', async () => {
    const shared = `<${GLOSSARY}Refund> <http://www.w3.org/2004/02/skos/core#broader> <${GLOSSARY}Transaction>`;
    const parents = `SELECT ?it { <${GLOSSARY}Refund> skos:broader ?it }`;
    writeFileSync(
      overlap,
      `${shared} <urn:their:graph> .\n<${GLOSSARY}Refund> <urn:test:note> _:a .\n_:a <urn:test:says> "b c" _:g .`,
    );
    await ingest('overlap');
    assert.deepEqual(await rowsOn(second, parents), [`${GLOSSARY}Transaction`]);
    await expectRows('SELECT ?it FROM <urn:meshwright:source:overlap> { ?s <urn:test:note>/<urn:test:says> ?it }', [
      'b c',
    ]);
    await expectRows('SELECT ?it FROM <urn:meshwright:source:glossary> { ?s <urn:test:note> ?it }', []);
    writeFileSync(overlap, '# nothing any more');
    await ingest('overlap');
    await expectRows(parents, [`${GLOSSARY}Transaction`]);
    await expectRows('SELECT ?it { ?s <urn:test:note> ?it }', []);
  });

  test('SERVICE, LOAD, FROM and remote contexts reach nothing, and nothing can be written', async () => {
    for (const node of [first, second]) {
      const run = (query) => node.api('POST /graph/query', { body: { query } });
      await assert.rejects(run(`SELECT * { SERVICE SILENT <${bystander.url}> { ?s ?p ?o } }`), problem(400, /SERVICE/));
      await assert.rejects(run(`LOAD <${bystander.url}>`), problem(400, /read-only/));
      await assert.rejects(run('SELECT * { ?s ?p ?o } ; DROP ALL'), problem(400, /expected/));
      assert.equal((await run(`ASK FROM <${bystander.url}> { ?s ?p ?o }`)).boolean, false);
      assert.equal((await run('ASK { GRAPH <urn:meshwright:ledger> { ?s ?p ?o } }')).boolean, false);
    }
    for (const context of [bystander.url, [{ '@import': bystander.url }]]) {
      writeFileSync(remote, JSON.stringify({ '@context': context, '@id': 'urn:test:a', name: 'A' }));
      assert.match((await ingest('remote')).error, /remote JSON-LD context/);
    }
    assert.deepEqual(bystander.calls, []);
  });

  test('the standard protocol takes a query in three ways, and answers in each format', async () => {
    const query = withPrefixes(`SELECT ?it { <${GLOSSARY}Order> skos:prefLabel ?it }`);
    const form = new URLSearchParams({ query });
    const replies = [
      await sparql(query),
      await sparql(form, { 'content-type': 'application/x-www-form-urlencoded' }, '/sparql'),
      await fetch(`${second.url}/sparql?${form}`),
    ];
    for (const reply of replies) {
      assert.equal(reply.headers.get('content-type'), 'application/sparql-results+json');
      assert.deepEqual((await reply.json()).results.bindings, [
        { it: { type: 'literal', value: 'Order', 'xml:lang': 'en' } },
      ]);
    }
    for (const [text, accept, pattern] of [
      [query, 'text/csv', /^it\r\nOrder\r\n$/],
      [query, 'text/tab-separated-values', /^\?it\n"Order"@en\n$/],
      [query, 'application/json;q=0.5, application/sparql-results+xml', /<literal xml:lang="en">Order</],
      [`DESCRIBE <${GLOSSARY}Order>`, '*/*', /"Purchase"@en/],
      [`DESCRIBE <${GLOSSARY}Order>`, 'application/ld+json', /"@value":"Purchase"/],
      [`DESCRIBE <${GLOSSARY}Order>`, 'application/rdf+xml', /<rdf:RDF/],
    ]) {
      assert.match(await (await sparql(text, { accept })).text(), pattern);
    }
    const elsewhere = await sparql(query, {}, '/sparql?default-graph-uri=urn:meshwright:platform');
    assert.deepEqual((await elsewhere.json()).results.bindings, []);
  });

  test("errors have KGM's shape and name their place, and a caller with no token needs the setting", async () => {
    const { detail, ...rest } = await (await sparql('SELECT * {\n ?s ?p')).json();
    assert.match(detail, /at line 2, column 7/);
    assert.deepEqual(rest, {
      type: 'BAD_REQUEST',
      title: 'Bad Request',
      status: 400,
      instance: '/v1/graph/sparql',
      details: { solutions: ['Write it in SPARQL 1.1.'] },
    });
    assert.match(await (await sparql('ASK { ?s a skos:Concept }')).text(), /PREFIX skos: <http/);
    assert.equal((await sparql('CLEAR ALL', { 'content-type': 'application/sparql-update' })).status, 400);
    assert.equal((await fetch(`${second.url}/v1/sources/term/ingestion`, { method: 'POST' })).status, 404);
    assert.equal((await fetch(`${first.url}/v1/search/query?term=order`)).status, 401);
    assert.equal((await fetch(`${second.url}/api/v1/graph/sources`)).status, 401);
  });

  test('a result with too many rows is refused, not cut', async () => {
    for (const node of [first, second]) {
      const everything = '{ ?a ?b ?c . ?d ?e ?f . ?g ?h ?i . ?j ?k ?l }';
      await assert.rejects(rowsOn(node, `SELECT * ${everything}`), problem(400, /limits.queryRows/));
      assert.equal((await rowsOn(node, `SELECT * ${everything} LIMIT 1000`)).length, 1000);
    }
  });

  test('search goes by words of labels and synonyms, and the browser by links', async () => {
    const search = async (query) => (await fetch(`${second.url}/v1/search/query?${query}`)).json();
    assert.deepEqual(await search('term=ORDER&limit=2'), {
      totalResults: 3,
      offset: 0,
      limit: 2,
      hasNextPage: true,
      results: [{ iri: `${GLOSSARY}Order` }, { iri: `${GLOSSARY}OrderDate` }],
    });
    assert.deepEqual(await search(`term=turnover${'+'.repeat(256)}more&limit=500&offset=5`), {
      totalResults: 1,
      offset: 5,
      limit: 100,
      hasNextPage: false,
      results: [],
    });
    assert.equal((await search('limit=1')).status, 400);

    const labelsOf = (concepts) => concepts.map(({ label }) => label);
    const { items } = await api('GET /graph/concepts', { source: 'glossary', top: true });
    assert.deepEqual(labelsOf(items), ['Article', 'Monetary amount', 'Party', 'Place', 'Transaction']);
    const { broader, narrower, related, synonyms } = await api('GET /graph/concept', { iri: `${GLOSSARY}Revenue` });
    assert.deepEqual(
      [labelsOf(broader), labelsOf(narrower), labelsOf(related), synonyms],
      [['Monetary amount'], ['Expected revenue'], ['Order value'], ['Turnover', 'Takings']],
    );
  });

  test('a passthrough source answers for itself', async () => {
    const search = await fetch(`${second.url}/passthrough/terms/v1/search/query?term=a%20b&offset=20`);
    assert.deepEqual((await search.json()).results, [{ iri: 'urn:far:a b:20' }]);
    const pass = (query, id = 'terms') => sparql(query, {}, `/passthrough/${id}/v1/graph/sparql`);
    assert.equal(await (await pass('ASK {}')).text(), '{"head":{"link":["ASK {}"]},"boolean":true}');
    const refused = [await pass('ASK { ?wrong ?p ?o }'), await pass('DROP ALL'), await pass('ASK {}', 'bursts')];
    assert.deepEqual(
      refused.map(({ status }) => status),
      [400, 400, 400],
    );
  });

  test('a query sees each change of the platform at once, and nothing private', async (t) => {
    const info = { privateInfo: { password: 'hush-private' } };
    const { adapter, product } = await first.scene(t, ({ operation }) =>
      operation === 'provision' ? { ...COMPLETED, info } : undefined,
    );
    const team = newTeam();
    const port = (schema) => ({ kind: 'outputport', specific: { key: 'hush-specific' }, dataContract: { schema } });
    const tagged = [
      { name: 'who', tags: [{ tagFQN: `${GLOSSARY}CustomerSegment`, source: 'Glossary' }] },
      { name: 'a b', children: [{ name: 'sum', businessTerms: [{ tagFQN: 'Finance.turnover' }] }] },
    ];
    const store = { description: 'hush-storage', readsFrom: ['urn:dmb:cmp:far:away:1:port'] };
    const columns = `SELECT ?concept ?column { <${product.id}> dprod:outputDataset/mw:column ?it .
      ?it dct:title ?column ; dct:subject/skos:prefLabel ?concept }`;
    const found = async (search) =>
      (await api('GET /listings', { search })).items.filter((it) => it.product === product.id).map(({ name }) => name);
    await expectRows(columns, []);

    await first.deploy(product.version({ port: port(tagged), store }, { dataProductOwner: 'user:kim' }));
    await expectRows(columns, ['Customer segment who', 'Revenue sum']);
    await expectRows(
      `SELECT ?owner ?type ?from { <${product.id}> dprod:dataProductOwner/foaf:name ?owner ; dct:type/dct:title ?type ;
        prov:wasDerivedFrom ?from }`,
      ['kim Data Product urn:dmb:dp:far:away:1'],
    );
    await expectRows('SELECT ?o { ?s ?p ?o FILTER (CONTAINS(STR(?o), "hush")) }', []);
    for (const word of ['cohort', 'client', 'party', 'takings', 'monetary'])
      assert.deepEqual(await found(word), ['port'], word);
    assert.deepEqual(await found('projection'), []);

    await first.deploy(product.version({ port: port([...tagged, { name: 'late', tags: ['Newcomer'] }]), store }));
    await expectRows(columns, ['Customer segment who', 'Revenue sum']);
    nodes.doomed = () => [concept('Doomed'), concept('Newcomer', { synonyms: ['Rookie'] })];
    await ingest('doomed');
    await expectRows(columns, ['Customer segment who', 'Newcomer late', 'Revenue sum']);
    assert.deepEqual(await found('rookie'), ['port']);

    await first.operate('undeploy', product);
    await expectRows(`SELECT ?s { ?s ?p ?o FILTER (CONTAINS(STR(?s), "${product.id.slice(11)}")) }`, []);
    assert.deepEqual([await found('cohort'), adapter.calls.length > 0], [[], true]);

    const domain = `SELECT ?it { <urn:dmb:dmn:${team.domain().metadata.name}> a mw:Domain ; dct:title ?it }`;
    const target = newFile('catalog-info.yaml', team.domain());
    const { id } = await api('POST /locations', { wait: 60, body: { target } });
    await expectRows(domain, ['Domain']);
    await api('DELETE /locations/:id', { id, wait: 60 });
    await expectRows(domain, []);
  });

  test('the command line queries and ingests, with exit codes', async () => {
    const cli = (...words) =>
      meshwright(['graph', ...words], { MESHWRIGHT_URL: second.url, MESHWRIGHT_TOKEN: first.token });
    const file = newFile('query.rq', withPrefixes(`SELECT ?it { <${GLOSSARY}Place> skos:altLabel ?it }`));
    assert.equal((await cli('query', file, '--format', 'csv')).stdout, 'it\r\nGeography\r\n');
    assert.equal((await cli('query', 'ASK { <urn:no:body> ?p ?o }')).code, 1);
    const { code, value } = await cli('ingest', 'untrusted', '--json');
    assert.deepEqual([code, value.status], [1, 'failed']);
  });
});

test('a store that was emptied is filled again, and so is the search index', async () => {
  external.store.update('DROP ALL');
  await expectRows(`SELECT ?it { <${GLOSSARY}Place> skos:altLabel ?it . [] a mw:Taxonomy }`, ['Geography']);
  await sql(first.databaseUrl, 'DELETE FROM "Concept"');
  for (const { id } of (await api('POST /graph/rebuild', {})).items)
    await api('GET /graph/ingestions/:id', { id, wait: 60 });
  assert.equal((await api('GET /graph/concepts', { search: 'geography' })).total, 1);
});

test('an outside store that is down gives an error and not an empty answer, and answers again once it is back', async (t) => {
  const query = `SELECT ?it { <${GLOSSARY}Place> skos:altLabel ?it }`;
  t.after(() => (external.outage.status = undefined));
  external.outage.status = 503;
  await assert.rejects(rowsOn(first, query), /The SPARQL store answered 503: Closed for maintenance/);
  external.outage.status = undefined;
  await expectRows(query, ['Geography']);
});

test('a schedule that is changed during a run still holds after it', async () => {
  const gate = newGate();
  const calls = [];
  nodes.bursts = async () => (calls.push(1), await gate.opened, []);
  const run = ingest('bursts');
  await eventually(() => calls.length === 1);
  await sql(first.databaseUrl, `UPDATE "GraphSource" SET schedule = '0 0 0 1 1 ? 2198' WHERE key = 'bursts'`);
  gate.open();
  await run;
  assert.equal((await sourceOf('bursts')).nextRunAt, '2198-01-01T00:00:00.000Z');
});

test('others are answered while one caller’s endless queries run', async () => {
  const node = await startNode({ sources }, { queryTime: '10m' });
  const [slow, other] = [await actAs({ ...first, url: node.url }), await actAs({ ...first, url: node.url })];
  const ask = `SELECT ?it { <${GLOSSARY}Place> skos:altLabel ?it }`;
  await rowsOn(slow, ask);
  let ended = 0;
  for (const name of ['m', 'n']) {
    const endless = `SELECT (COUNT(*) AS ?${name}1) { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i . ?j ?k ?l . ?m ?o ?p }`;
    void rowsOn(slow, endless).catch(() => ended++);
  }
  for (let round = 0; round < 5; round++) assert.deepEqual(await rowsOn(other, ask), ['Geography']);
  assert.equal(ended, 0);
  await node.stop();
});

test('a source that leaves the configuration loses its triples, and a query past its time is stopped', async () => {
  const third = await startNode({ sources: sources.slice(0, -1) }, { queryTime: '2s' });
  await expectRows(labelsIn('doomed'), []);
  assert.equal((await api('GET /graph/concepts', { search: 'doomed' })).total, 0);
  assert.match((await sourceOf('doomed')).error, /configuration lacks this source/);
  const strays =
    'SELECT FROM "GraphChunk" WHERE version NOT IN (SELECT version FROM "GraphSource" WHERE version IS NOT NULL)';
  await eventually(async () => (await sql(first.databaseUrl, strays)).length === 0);

  const endless = rowsOn(third, 'SELECT (COUNT(*) AS ?n) { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i . ?j ?k ?l . ?m ?o ?p }');
  const stopped = assert.rejects(endless, problem(400, /stopped after 2s \(limits.queryTime\)/));
  assert.equal(await Promise.race([stopped, third.api('GET /graph/sources', {}).then(() => 'answered')]), 'answered');
  await stopped;
  assert.deepEqual(await rowsOn(third, `SELECT ?it { <${GLOSSARY}Place> skos:altLabel ?it }`), ['Geography']);
});
