import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { describe, test } from 'node:test';
import { parse } from 'yaml';
import { eventually, newFile } from '../../support/backends.js';
import { catalogOf, entity, newTeam, writeFiles, yamlOf } from '../../support/entities.js';
import { startPlatform } from '../../support/platform.js';
import { meshwright } from '../../support/program.js';
import { attribute, mapping } from '../../support/shaper.js';

const platform = await startPlatform({ expressionTime: '30s' });
const { api, url, token } = platform;
const catalog = catalogOf(platform);
const cli = (...words) => meshwright(['shaper', ...words, '--json'], { MESHWRIGHT_URL: url, MESHWRIGHT_TOKEN: token });
const apply = (document) => api('POST /shaper/model', { body: { files: [{ text: yamlOf(document) }] } });

/** A domain, a product and a port that each have a Shaper type. The port's folder is derived from all three. */
async function newScene(adapterId?) {
  const team = newTeam(adapterId);
  const id = randomBytes(3).toString('hex');
  const [Area, Product, Port, Folder] = ['Area', 'Product', 'Port', 'Folder'].map((stem) => stem + id);
  const references = { product: `source/partOf/${Product}`, area: `source/partOf/${Product}/partOf/${Area}` };
  const asFolder = (path) =>
    mapping(`asFolder/${Port}/${Folder}`, { path, hours: "source.get('days') * 24" }, references);
  const days = attribute('days', 'Integer', { constraints: '>=1' });
  await apply({
    traits: [{ name: `Piece${id}` }],
    relationships: [{ subject: `Piece${id}`, relationship: 'hasPart', object: `Piece${id}` }],
    entityTypes: [
      { name: Area, traits: [`Piece${id}`], schema: [attribute('name')] },
      { name: Product, fatherName: Area, schema: [attribute('environment')] },
      { name: Port, fatherName: Area, traits: ['MappingSource'], schema: [days] },
      { name: Folder, traits: ['MappingTarget'], schema: [attribute('path'), attribute('hours', 'Long')] },
    ],
    mappingDefinitions: [asFolder("String.join('/', product.environment, area.name, product.name, source.name)")],
  });
  const types = [
    entity('DomainType', Area, { shaperType: Area }),
    entity('SystemType', Product, {
      variantOf: 'dataproduct',
      resourceTypeId: 'dataproduct',
      shaperType: Product,
      belongsTo: 'data-mesh-taxonomy',
      partOfDomain: Area,
    }),
    entity('ComponentType', Port, {
      variantOf: 'outputport',
      resourceTypeId: 'outputport',
      partOfSystem: Product,
      shaperType: Port,
    }),
  ];
  const filesWith = (...ports) => ({
    'catalog-info.yaml': [
      ...[
        ...types,
        team.domain({ instanceOf: Area }),
        team.system({}, { instanceOf: Product }),
        team.component('store'),
      ],
      ...ports.map((fields) => team.component('files', 'outputport', fields, { instanceOf: Port })),
    ],
  });
  const folder = writeFiles(filesWith({ days: 2, specific: { hours: 1, owner: 'me' } }));
  const location = await catalog.add(folder);
  return {
    team,
    Port,
    Folder,
    asFolder,
    location,
    rewrite: (...ports) => (writeFiles(filesWith(...ports), folder), catalog.sync(location)),
    instancesOf: async (type) => (await api('GET /shaper/instances', { type })).items,
  };
}

describe('the Data Platform Shaper in the catalog', { concurrency: true }, () => {
  test('mappings supply the specific that the adapter gets, below what was written', async (t) => {
    const { adapter } = await platform.scene(t);
    const { team } = await newScene(adapter.id);
    const specificIn = async (environment) => {
      const { descriptor } = await api('GET /products/:product/descriptor', { product: team.id, environment });
      return parse(descriptor).components.map(({ kind, specific }) => [kind, specific]);
    };
    assert.deepEqual(await specificIn('qa'), [
      ['outputport', { path: 'qa/Domain/Shop/files', hours: 1, owner: 'me' }],
      ['storage', undefined],
    ]);
    assert.equal((await platform.run(api('POST /plans', { wait: 60, body: team.ref }))).status, 'succeeded');
    assert.match(JSON.stringify(adapter.calls), /path: development\/Domain\/Shop\/files/);
  });

  test('instances follow their entities, and an entity that does not fit is invalid and cannot be planned', async () => {
    const { team, Port, Folder, rewrite, instancesOf } = await newScene();
    const folders = async () => (await instancesOf(Folder)).map(({ values }) => values);
    assert.deepEqual(await folders(), [{ path: 'development/Domain/Shop/files', hours: 48 }]);
    const [port] = await instancesOf(Port);
    assert.deepEqual([port.status, port.entity], ['kept', team.refOf('files')]);
    await assert.rejects(api('DELETE /shaper/instances/:id', port), /kept by the catalog/);

    await rewrite({ days: 0 });
    const { state, findings } = await catalog.get(team.refOf('files'));
    assert.deepEqual([state, findings.map(({ code }) => code)], ['invalid', ['types.shaper-constraint']]);
    assert(findings[0].line > 0);
    const plan = await api('POST /plans', { wait: 60, body: team.ref });
    assert.equal(plan.status, 'invalid');
    assert.match(JSON.stringify(plan), /days: invalid value 0 \(does not satisfy >=1\)/);
    assert.deepEqual(await folders(), []);

    await rewrite({ days: 3 });
    assert.equal((await catalog.get(team.refOf('files'))).state, 'ok');
    assert.deepEqual([(await instancesOf(Port))[0].id, (await folders())[0].hours], [port.id, 72]);
    await rewrite();
    assert.deepEqual([await instancesOf(Port), await folders()], [[], []]);
    await assert.rejects(api('DELETE /shaper/types/:name', { name: Folder }), /the mapping asFolder uses it/);
  });

  test('instances follow a changed mapping, and go with their location', async () => {
    const { Folder, asFolder, location, instancesOf } = await newScene();
    const path = '/dataplatform.shaper.uservice/0.0/ontology/mapping';
    const request = { method: 'PUT', body: JSON.stringify(asFolder("'moved'")) };
    assert.equal((await fetch(url + path, request)).status, 401);
    assert.equal((await fetch(url + path, { ...request, headers: { authorization: `Bearer ${token}` } })).status, 200);
    await eventually(async () => (await instancesOf(Folder))[0].values.path === 'moved');
    await catalog.remove(location);
    assert.deepEqual(await instancesOf(Folder), []);
  });

  test("the graph has the types and the instances in the paper's ontology, change by change", async () => {
    const { team, Port, rewrite } = await newScene();
    const query = `PREFIX ns: <https://w3id.org/agile-dm/ontology/>
      SELECT ?component ?product ?hours ?rule WHERE {
        ns:${Port} a ns:EntityType; ns:hasATrait ns:MappingSource; ns:mappedTo ?type; ns:hasAttributeType/ns:constraints ?rule.
        ?port a ns:Entity; ns:isClassifiedBy ns:${Port}; ns:partOf/ns:name ?product; ns:mappedTo ?folder;
          <http://www.w3.org/ns/prov#wasDerivedFrom> ?component.
        ?folder ns:isClassifiedBy ?type; ns:hours ?hours }`;
    const rows = async () => {
      const { results } = await api('POST /graph/query', { body: { query } });
      return results.bindings.map((row) => [row.component, row.product, row.hours, row.rule].map(({ value }) => value));
    };
    assert.deepEqual(await rows(), [[team.urn('files'), 'Shop', '48', '>=1']]);
    await rewrite({ days: 1 });
    assert.deepEqual(await rows(), [[team.urn('files'), 'Shop', '24', '>=1']]);
    await rewrite();
    assert.deepEqual(await rows(), []);
  });

  test('the command line applies a model all or nothing, and derives', async () => {
    const entityTypes = [
      { name: 'Report', traits: ['MappingSource'], schema: [attribute('title')] },
      { name: 'Page', traits: ['MappingTarget'], schema: [attribute('file')] },
    ];
    const model = (file) =>
      newFile('model.yaml', { entityTypes, mappingDefinitions: [mapping('asPage/Report/Page', { file })] });
    const broken = await cli('apply', model('source.get('));
    assert.deepEqual([broken.code, broken.value.findings.map(({ code }) => code)], [1, ['shaper.syntax']]);
    const applied = await cli('apply', model("source.get('title') += '.html'"));
    assert.deepEqual(
      applied.value.changes.map(({ status }) => status),
      ['added', 'added', 'added'],
    );

    const { value: report } = await cli(
      'create',
      newFile('report.yaml', 'entityTypeName: Report\nvalues: { title: sales }'),
    );
    assert.deepEqual(
      (await cli('derive', report.id)).value.derived.map(({ values }) => values),
      [{ file: 'sales.html' }],
    );
    const again = await cli('apply', model("source.get('title') += '.pdf'"));
    assert.deepEqual(
      again.value.changes.map(({ status }) => status),
      ['unchanged', 'unchanged', 'changed'],
    );
    assert.equal((await cli('search', 'Page', "file LIKE 'pdf$'")).value.length, 1);
    assert.equal((await cli('remove', 'mapping', 'asPage/Report/Page')).code, 1);
  });
});
