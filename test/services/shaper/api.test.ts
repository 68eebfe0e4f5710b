import assert from 'node:assert/strict';
import { randomBytes, randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { describe, test } from 'node:test';
import { parse, parseAllDocuments, stringify } from 'yaml';
import { corpusPath, needsCorpus } from '../../support/corpus.js';
import { openApiSpec } from '../../support/openapi.js';
import { startPlatform } from '../../support/platform.js';
import { attribute, mapping } from '../../support/shaper.js';

const BASE = '/dataplatform.shaper.uservice/0.0';
const { url, routes, api } = await startPlatform({ expressionTime: '30s' }, { shaper: { allowAnonymous: true } });
const SPEC = 'openapi/data-platform-shaper.yaml';
const replies = [];
const sample = (path) => readFileSync(corpusPath('shaper', path), 'utf8');

/** Calls as the Shaper's own clients do, with no token, and keeps every reply for the last test. */
async function call(method, path, given?) {
  const isJson = typeof given === 'object';
  const raw = path.endsWith('/yaml') ? 'application/octet-stream' : 'application/text';
  const type = isJson ? 'application/json' : given ? raw : 'application/x-www-form-urlencoded';
  const response = await fetch(`${url}${BASE}/ontology${path}`, {
    method,
    headers: { 'content-type': type, accept: 'application/text' },
    body: isJson ? JSON.stringify(given) : given,
  });
  const status = response.status;
  const text = await response.text();
  const body = response.headers.get('content-type').startsWith('application/json') ? JSON.parse(text) : text;
  replies.push({ method, route: `/ontology${path.replace(/\?.*/, '')}`, status, body });
  return { status, body, text };
}

async function ok(...request) {
  const { status, body, text } = await call(...request);
  assert.equal(status, 200, text);
  return body;
}

async function refused(...request) {
  const { status, body, text } = await call(...request);
  assert.equal(status, 400, text);
  return body.errors.join('\n');
}

const create = (entityTypeName, values) => ok('POST', '/entity', { entityId: '', entityTypeName, values });
const derive = (id) => ok('POST', '/mapping/mappedInstances', id);
const derived = async (id) => (await ok('GET', `/mapping/mappedInstances/${id}`)).map((it) => it.targetEntity.values);

/** Names that no other test uses. */
function names(...stems) {
  const suffix = randomBytes(3).toString('hex');
  return stems.map((stem) => stem + suffix);
}

/** Root ─up▶ Middle ─down▶ End, in which End's text has at most ten characters. */
async function newChain() {
  const [Root, Middle, End] = names('Root', 'Middle', 'End');
  const entityTypes = [
    { name: Root, traits: ['MappingSource'], schema: [attribute('a')] },
    { name: Middle, traits: ['MappingSource', 'MappingTarget'], schema: [attribute('b')] },
    {
      name: End,
      traits: ['MappingTarget'],
      schema: [attribute('c', 'String', { constraints: 'strings.MaxRunes(10)' })],
    },
  ];
  await ok('POST', '/entity-type/bulk', { entityTypes });
  const up = `up/${Root}/${Middle}`;
  const down = `down/${Middle}/${End}`;
  assert.equal(
    await ok('POST', '/mapping', mapping(up, { b: "source.get('a') += '1'" })),
    'Mapping created successfully',
  );
  await ok('POST', '/mapping/yaml', stringify(mapping(down, { c: "source.get('b') += '2'" })));
  return { Root, Middle, End, up, down };
}

describe("the Data Platform Shaper's API", { concurrency: true }, () => {
  test('it has exactly the routes of the OpenAPI document, and describes them so', needsCorpus, async () => {
    const outlineOf = ({ paths }) =>
      Object.entries(paths)
        .flatMap(([path, operations]) =>
          Object.entries(operations).map(([method, { requestBody, responses }]) =>
            [
              method,
              path.replaceAll(/\{\w+\}/g, '*'),
              Object.keys(requestBody?.content ?? {}),
              Object.keys(responses[200].content),
            ].join(' '),
          ),
        )
        .sort();
    const ours = outlineOf(parse(await (await fetch(`${url}${BASE}/interface-specification.yml`)).text()));
    assert.deepEqual(ours, outlineOf(parse(readFileSync(corpusPath(SPEC), 'utf8'))));
    assert.equal(
      routes.filter((key) => key.includes(`${BASE}/ontology`) && !key.startsWith('HEAD')).length,
      ours.length,
    );
  });

  test("the original's example gives its folder and its table", needsCorpus, async () => {
    const answer = await ok('POST', '/bulkCreation/yaml', sample('example/DataPlatformShape.yaml'));
    const results = parseAllDocuments(answer).flatMap((document) => Object.values(document.toJS()).flat());
    assert.deepEqual(
      results.map(({ second }) => second),
      Array(13).fill('OK'),
    );
    const [product, file, table] = await Promise.all(
      ['DataProduct', 'FileBasedOutputPort', 'TableBasedOutputPort'].map((name) =>
        ok('POST', '/entity/yaml', sample(`example/${name}.yaml`)),
      ),
    );
    for (const link of [`${product}/hasPart/${file}`, `${table}/dependsOn/${file}`, `${product}/hasPart/${table}`]) {
      await ok('POST', `/entity/link/${link}`);
    }
    assert.match(
      await refused('POST', '/mapping/mappedInstances', table),
      /^Found a number of instances different from one/,
    );
    assert.equal(await derive(file), 'Mapped instances created successfully');
    await derive(table);

    assert.deepEqual(await derived(file), [{ path: 'CustomerDomain/CustomerDataProduct' }]);
    assert.deepEqual(await derived(table), [
      {
        table: 'CustomerTableOutputPort',
        database: 'CustomerDomain.CustomerDataProduct',
        dataPath: 'CustomerDomain/CustomerDataProduct/outputport/CustomerTableOutputPort',
      },
    ]);
  });

  test('in bulk, an item that fails does not stop the rest', needsCorpus, async () => {
    const answer = await ok('POST', '/bulkCreation/yaml', `${sample('requests/bulk_everything.yaml')}\n---\nother: 1`);
    const [traits, types, mappings, unknown] = parseAllDocuments(answer).map((document) => document.toJS());
    assert.deepEqual(traits.traits.slice(0, 2), [
      { first: { name: 'BulkEverything', inheritsFrom: null }, second: 'OK' },
      {
        first: { name: 'BulkEverything', inheritsFrom: null },
        second: 'The trait BulkEverything has been already defined',
      },
    ]);
    assert.deepEqual(
      [...types.entityTypes, ...mappings.mappingDefinitions].map(({ second }) => second),
      ['OK', 'The EntityType BulkEverythingEntityType has been already defined', 'OK', 'OK'],
    );
    assert.equal(unknown, 'Unknown file {"other":1}');
  });

  test('one request creates traits, types and mappings, and answers for each item and document', async () => {
    const [Lendable, Book, Label] = names('Lendable', 'Book', 'Label');
    const documents = [
      { traits: [{ name: Lendable }, { name: Lendable }], relationships: [] },
      {
        entityTypes: [
          { name: Book, traits: [Lendable, 'MappingSource'], schema: [attribute('title')] },
          { name: Label, traits: ['MappingTarget'], schema: [attribute('text')] },
        ],
      },
      { mappingDefinitions: [mapping(`label/${Book}/${Label}`, { text: "source.get('title')" })] },
      { shelves: 1 },
    ];
    const answer = await ok('POST', '/bulkCreation/yaml', documents.map((it) => stringify(it)).join('---\n'));
    const [traits, types, mappings, unknown] = parseAllDocuments(answer).map((document) => document.toJS());
    assert.deepEqual(
      [...traits.traits, ...types.entityTypes, ...mappings.mappingDefinitions].map(({ second }) => second),
      ['OK', `The trait ${Lendable} has been already defined`, 'OK', 'OK', 'OK'],
    );
    assert.equal(unknown, 'Unknown file {"shelves":1}');

    const book = await ok('POST', '/entity/yaml', stringify({ entityTypeName: Book, values: { title: 'Tides' } }));
    await derive(book);
    assert.deepEqual(await derived(book), [{ text: 'Tides' }]);
    assert.match(await refused('POST', '/bulkCreation/yaml', 'a: [\n'), /line \d.*not valid YAML/);
  });

  test('instances are found by a part of their title, in any case, page by page', async () => {
    const [type] = names('Titled');
    const text = stringify({ name: type, schema: [attribute('note'), attribute('name')] });
    await api('POST /shaper/model', { body: { files: [{ text }] } });
    for (const name of ['Raw 100%', 'clean', 'straw']) await create(type, { note: 'raw', name });
    const titles = ({ items }) => items.map(({ title }) => title);
    const find = (search, more = {}) => api('GET /shaper/instances', { type, search, ...more });

    const first = await find('RAW', { limit: 1 });
    assert.deepEqual([first, await find('RAW', { cursor: first.nextCursor })].map(titles), [['Raw 100%'], ['straw']]);
    assert.deepEqual(titles(await find('%')), ['Raw 100%']);
  });

  test('instances are linked as their traits allow, and what is in use cannot be deleted', async () => {
    const [Whole, Part, Wheel, Car, Tyre] = names('Whole', 'Part', 'Wheel', 'Car', 'Tyre');
    assert.equal(await ok('POST', '/trait', { name: Whole }), 'Trait created successfully');
    const traits = [{ name: Part }, { name: Wheel, inheritsFrom: Part }];
    await ok('POST', '/trait/bulk/yaml', stringify({ traits, relationships: [] }));
    await ok('POST', '/entity-type', { name: Car, traits: [Whole], schema: [] });
    await ok('POST', '/entity-type', { name: Tyre, traits: [Wheel], schema: [] });
    const car = await create(Car, {});
    const tyre = await create(Tyre, {});
    assert.match(
      await refused('POST', `/entity/link/${car}/hasPart/${tyre}`),
      new RegExp(`^Linking ${car} to ${tyre} with relationship hasPart: invalid relationship\nNo trait of`),
    );
    assert.match(await refused('PUT', `/trait/link/${Whole}/likes/${Part}`), /no relationship likes/);

    await ok('PUT', `/trait/link/${Whole}/hasPart/${Part}`);
    assert.deepEqual(await ok('GET', `/trait/link/${Part}/partOf`), [Whole]);
    await ok('POST', `/entity/link/${tyre}/partOf/${car}`);
    assert.deepEqual(await ok('GET', `/entity/linked/${car}/hasPart`), [tyre]);
    assert.match(
      await refused('PUT', `/trait/unlink/${Whole}/hasPart/${Part}`),
      new RegExp(`instances of ${Car} are linked`),
    );
    assert.match(await refused('DELETE', `/entity/${tyre}`), /there is the link/);
    assert.match(await refused('DELETE', `/entity-type?name=${Tyre}`), /it has 1 instance/);
    assert.match(await refused('DELETE', `/trait/${Part}`), new RegExp(`${Wheel} inherits from it; it is linked`));

    await ok('POST', `/entity/unlink/${car}/hasPart/${tyre}`);
    assert.deepEqual(await ok('GET', `/entity/linked/${tyre}/partOf`), []);
    await ok('PUT', `/trait/unlink/${Part}/partOf/${Whole}`);
    for (const path of [`/entity/${tyre}`, `/entity-type?name=${Tyre}`, `/trait/${Wheel}`]) await ok('DELETE', path);
    assert.equal(await refused('GET', `/entity/${tyre}`), `The instance with id ${tyre} does not exist`);
    assert.equal(await refused('GET', `/entity-type/${Tyre}`), `The EntityType ${Tyre} does not exist`);
    assert(!(await ok('GET', '/trait')).includes(Wheel));
  });

  test('a type inherits, and its instances are replaced, searched and read with every digit', async () => {
    const [Kind, Father, Child] = names('Kind', 'Father', 'Child');
    const name = attribute('name', 'String', { mode: 'Required' });
    const size = attribute('size', 'Long', { mode: 'Nullable' });
    await ok('POST', '/trait', { name: Kind });
    await ok('POST', '/entity-type', { name: Father, traits: [Kind], schema: [name] });
    await ok('POST', '/entity-type/yaml', stringify({ name: Child, fatherName: Father, schema: [size] }));
    const own = { name: Child, traits: [Kind], schema: [size], fatherName: Father };
    assert.deepEqual(await ok('GET', `/entity-type/${Child}`), own);
    assert.deepEqual(parse(await ok('GET', `/entity-type/yaml?name=${Child}`)), own);
    assert.deepEqual((await ok('GET', '/entity-type')).find((it) => it.name === Child).schema, [name, size]);
    assert.match(await refused('DELETE', `/entity-type?name=${Father}`), /is the father of/);

    const first = await create(Child, { name: 'a', stray: 1 });
    const second = await create(Child, { name: 'b' });
    await create(Father, { name: 'a' });
    const search = (path, query) => ok('GET', `${path}?${new URLSearchParams({ entityTypeName: Child, ...query })}`);
    assert.deepEqual(await search('/entity', { query: "name = 'a'" }), [
      { entityId: first, entityTypeName: Child, values: { name: 'a', size: null } },
    ]);
    assert.deepEqual(await search('/entity/id', { query: '', limit: 1 }), [first]);

    const large = `{"entityTypeName": "${Child}", "values": {"name": "b", "size": 9223372036854775807}}`;
    assert.equal(await ok('PUT', `/entity/${second}`, large), second);
    assert.match((await call('GET', `/entity/${second}`)).text, /"size":9223372036854775807/);
    assert.equal(await ok('PUT', `/entity/${first}/yaml`, await ok('GET', `/entity/${second}/yaml`)), first);
    assert.deepEqual(await search('/entity/id', { query: 'size > 9223372036854775806' }), [first, second]);
    assert.match(
      await refused('PUT', `/entity/${first}`, { entityTypeName: Father, values: { name: 'a' } }),
      /cannot become/,
    );
  });

  test('constraints are checked, and are all of a type that can change', async () => {
    const [name] = names('Constrained');
    const typeWith = (constraints, more) => ({
      name,
      schema: [attribute('codes', 'String', { mode: 'Repeated', constraints, ...more })],
    });
    for (const bad of ['>=1', '=~', '=~"("'])
      assert.match(await refused('POST', '/entity-type', typeWith(bad)), /^Invalid constraints\n/);
    await ok('POST', '/entity-type', typeWith());
    const early = await create(name, { codes: ['x'] });

    assert.equal(await ok('PUT', '/entity-type/constraints', typeWith('=~"^[A-Z]+$"')), 'OK');
    const entity = { entityTypeName: name, values: { codes: ['IT', 'x'] } };
    assert.equal(
      await refused('POST', '/entity', entity),
      'Instance validation error\ncodes[1]: invalid value "x" (does not satisfy =~"^[A-Z]+$")',
    );
    assert.equal(await refused('POST', '/entity/yaml', stringify(entity)), 'Instance validation error');
    await create(name, { codes: ['IT'] });
    await ok('GET', `/entity/${early}`);
    const reshaped = stringify(typeWith('!=""', { mode: 'Required' }));
    assert.equal(
      await refused('POST', '/entity-type/constraints/yaml', reshaped),
      'Schemas did not match during update',
    );
  });

  test('a chain is created, updated and deleted as a whole', async () => {
    const { Root, Middle, up, down } = await newChain();
    const root = await create(Root, { a: 'too long by far' });
    const write = (a) => ok('PUT', `/entity/${root}`, { entityTypeName: Root, values: { a } });
    assert.match(
      await refused('POST', '/mapping/mappedInstances', root),
      /^Instance validation error\nIn the derived End/,
    );
    assert.deepEqual(await derived(root), []);

    await write('x');
    const replies = await Promise.all([1, 2, 3].map(() => call('POST', '/mapping/mappedInstances', root)));
    assert.deepEqual(replies.map(({ status }) => status).sort(), [200, 400, 400]);
    const [first, second] = await ok('GET', `/mapping/mappedInstances/${root}`);
    assert.deepEqual([first.mappingRelationship, second.sourceEntity], ['mappedTo#up', first.targetEntity]);
    const middle = first.targetEntity.entityId;
    assert.deepEqual(await ok('GET', `/entity/linked/${root}/mappedTo`), [middle]);

    await write('y');
    assert.deepEqual(await derived(root), [{ b: 'x1' }, { c: 'x12' }]);
    await ok('PUT', '/mapping/mappedInstances', root);
    assert.deepEqual(await derived(root), [{ b: 'y1' }, { c: 'y12' }]);
    await ok('PUT', '/mapping', mapping(up, { b: "'z'" }));
    assert.match(await refused('PUT', '/mapping', mapping(up, { b: "'far too long'" })), /was not changed, because of/);
    assert.deepEqual(await derived(root), [{ b: 'z' }, { c: 'z2' }]);
    assert.deepEqual(parse(await ok('GET', `/mapping/${up}/yaml`)), mapping(up, { b: "'z'" }));

    assert.match(await refused('POST', '/entity', { entityTypeName: Middle, values: { b: '' } }), /is a MappingTarget/);
    assert.match(await refused('GET', `/mapping/mappedInstances/${middle}`), /no root/);
    assert.match(await refused('DELETE', `/entity/${middle}`), /it was derived from/);
    assert.match(await refused('DELETE', `/entity/${root}`), /it has 2 mapped instances/);
    assert.match(await refused('DELETE', `/mapping/${up}`), /has mapped instances/);
    await ok('DELETE', `/mapping/mappedInstances/${root}`);
    assert.match(await refused('GET', `/entity/${second.targetEntity.entityId}`), /does not exist/);
    await ok('DELETE', `/mapping/${up}`);
    assert.match(await refused('GET', `/mapping/${down}`), /does not exist/);
  });

  test('a path picks one instance with find, and requests at once do not mix', async () => {
    const [Node, Item, Copy] = names('Node', 'Item', 'Copy');
    await ok('POST', '/trait/bulk', {
      traits: [{ name: Node }],
      relationships: [{ subject: Node, relationship: 'dependsOn', object: Node }],
    });
    const entityTypes = [
      { name: Item, traits: [Node, 'MappingSource'], schema: [attribute('path')] },
      { name: Copy, traits: ['MappingTarget'], schema: [attribute('path')] },
    ];
    await ok('POST', '/entity-type/bulk/yaml', stringify({ entityTypes }));
    const base = `source/dependsOn/${Item}.find("path = 'raw/'")`;
    const definition = mapping(`copy/${Item}/${Copy}`, { path: "base.get('path') += source.get('path')" }, { base });
    const bulk = { mappingDefinitions: [definition] };
    assert.deepEqual(await ok('POST', '/mapping/bulk', bulk), {
      mappingDefinitions: [{ first: definition, second: 'OK' }],
    });
    const again = await ok('POST', '/mapping/bulk/yaml', stringify(bulk));
    assert.match(again.mappingDefinitions[0].second, /has been already defined/);
    assert.deepEqual(await ok('GET', `/mapping/copy/${Item}/${Copy}`), definition);
    const bases = [await create(Item, { path: 'raw/' }), await create(Item, { path: 'clean/' })];

    await Promise.all(
      [...'abcdefgh'].map(async (path) => {
        assert.match(await refused('POST', '/entity', { entityTypeName: Item, values: {} }), /path is missing/);
        const id = await create(Item, { path });
        for (const other of bases) await ok('POST', `/entity/link/${id}/dependsOn/${other}`);
        await derive(id);
        assert.deepEqual(await derived(id), [{ path: `raw/${path}` }]);
        const { items } = await api('GET /events', { subject: id });
        assert.deepEqual(
          items.map(({ type }) => type.split('.').at(-1)),
          ['created', 'linked', 'linked', 'derived'],
        );
      }),
    );
  });

  for (const [method, path, body, expected] of [
    ['POST', '/trait', '{"name":', /cannot be read/],
    ['POST', '/trait', undefined, /no content/],
    ['POST', '/trait', [], /must be object/],
    ['POST', '/trait', { name: 'a\0' }, /no name/],
    ['POST', '/trait', { name: 'Orphan', inheritsFrom: 'Nobody' }, /^The trait Nobody does not exist$/],
    ['DELETE', '/trait/MappingSource', undefined, /built in/],
    ['POST', '/trait/bulk', { traits: 'a' }, /must have a list/],
    ['POST', '/entity/yaml', 'values: {}', /entityTypeName is missing/],
    ['GET', '/entity/nonsense', undefined, /^The instance with id nonsense does not exist$/],
    ['GET', '/entity?entityTypeName=Nothing&query=', undefined, /^The EntityType Nothing does not exist$/],
    ['GET', '/entity?entityTypeName=Nothing&query=a+b', undefined, /^Invalid search predicate: /],
    ['POST', '/mapping/mappedInstances', randomUUID(), /does not exist/],
  ]) {
    test(`bad input gets a 400: ${method} ${path} ${expected}`, async () =>
      assert.match(await refused(method, path, body), expected));
  }
});

test('all those replies fit the OpenAPI document', needsCorpus, () => {
  const spec = openApiSpec(corpusPath(SPEC));
  assert(replies.length > 50);
  for (const reply of replies) spec.assertReply(reply);
});
