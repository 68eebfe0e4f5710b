import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { Ajv2019 } from 'ajv/dist/2019.js';
import { columnsOf } from '../../../core/contracts/columnsOf.js';
import { conform } from '../../../core/contracts/conform.js';
import { diffComponents } from '../../../core/contracts/diffPorts.js';
import { fromDcs } from '../../../core/contracts/fromDcs.js';
import { componentOfOdcs, odcsOfComponent } from '../../../core/contracts/odcs.js';
import { descriptorOfOdps, odpsOf } from '../../../core/contracts/odps.js';
import { standardOf } from '../../../core/contracts/standards.js';
import { descriptorOf } from '../../../core/descriptors/descriptor.js';
import { toPlain } from '../../../core/yaml/data.js';
import { readQuickly } from '../../../core/yaml/readQuickly.js';
import { readOneYaml } from '../../../core/yaml/readYaml.js';
import { writeYaml } from '../../../core/yaml/writeYaml.js';
import { corpusFiles, needsCorpus } from '../../support/corpus.js';

const read = (text) => readOneYaml(text).document?.value;
const reread = (value) => read(writeYaml(value));
const realFiles = () =>
  corpusFiles('odcs', /\.ya?ml$/, { recursive: true }).map((name) => ({ name, text: readFileSync(name, 'utf8') }));
let parsedFiles;

function filesOf(standard) {
  parsedFiles ??= realFiles().map(({ name, text }) => ({ name, document: read(text) }));
  return parsedFiles.filter(({ document }) => standardOf(document) === standard);
}

const validators = new Map();
function faultsOf(document) {
  const name = `${standardOf(document)}-json-schema-${document.apiVersion}`;
  const file = corpusFiles('odcs/schemas').find((path) => path.includes(name));
  if (!file) return 'no schema';
  if (!validators.has(name))
    validators.set(
      name,
      new Ajv2019({ strict: false, validateFormats: false }).compile(JSON.parse(readFileSync(file, 'utf8'))),
    );
  const validate = validators.get(name);
  return validate(toPlain(document)) ? undefined : JSON.stringify(validate.errors.slice(0, 3));
}

test('a valid ODCS file comes back whole; an invalid one is warned of, and comes back valid', needsCorpus, () => {
  const contracts = filesOf('odcs');
  assert(contracts.length > 40);
  for (const { name, document } of contracts) {
    const exported = conform(odcsOfComponent(reread(componentOfOdcs(document)))).document;
    assert.equal(faultsOf(exported), undefined, name);
    if (faultsOf(document)) assert.notEqual(conform(document).findings.length, 0, name);
    else assert.deepEqual([toPlain(reread(exported)), conform(document).findings], [toPlain(document), []], name);
  }
});

/** Each copy of a value that has one field, at any depth, replaced or left out. `seen` keeps like fields from repeating. */
function* variantsOf(value, seen, at = '') {
  if (typeof value !== 'object' || value === null) return;
  for (const [key, item] of Object.entries(value)) {
    const place = `${at}/${Array.isArray(value) ? '*' : key}`;
    const put = (other) => Object.assign(Array.isArray(value) ? [...value] : { ...value }, { [key]: other });
    if (!seen.has(place) && !['/apiVersion', '/kind'].includes(place)) {
      seen.add(place);
      for (const other of ['odd text', -1.5, true, [7], { odd: 1 }]) yield { place, variant: put(other) };
      const { [key]: _left, ...rest } = value;
      if (!Array.isArray(value)) yield { place, variant: rest };
    }
    for (const inner of variantsOf(item, seen, place)) yield { place: inner.place, variant: put(inner.variant) };
  }
}

test("whatever field is spoiled, our shapes warn if the standard's schema refuses, and mend it", needsCorpus, () => {
  const documents = [...filesOf('odcs'), ...filesOf('odps')].map(({ document }) => toPlain(document));
  const valid = documents.filter((document) => document.apiVersion < 'v3.2' && !faultsOf(document));
  valid.sort((one, other) => JSON.stringify(one).length - JSON.stringify(other).length);
  const seen = new Set();
  const missed = [];
  for (const document of valid) {
    for (const { place, variant } of variantsOf(document, seen)) {
      const { document: mended, findings } = conform(variant);
      if (faultsOf(mended) || (faultsOf(variant) && findings.length === 0))
        missed.push(`${document.apiVersion} ${place}`);
    }
  }
  assert(seen.size > 200);
  assert.deepEqual([...new Set(missed)], []);
});

test('ODPS comes back whole', needsCorpus, () => {
  const [{ document }] = filesOf('odps');
  const descriptor = descriptorOf(reread(descriptorOfOdps(document)));
  const exported = conform(odpsOf(descriptor, descriptor.components)).document;
  assert.equal(faultsOf(exported), undefined);
  assert.deepEqual(toPlain(exported), { ...toPlain(document), apiVersion: 'v1.0.0' });
});

test('a Data Contract Specification becomes valid ODCS with all its models and fields', needsCorpus, () => {
  assert(filesOf('dcs').length > 2);
  for (const { name, document } of filesOf('dcs')) {
    const contract = conform(fromDcs(document)).document;
    assert.equal(faultsOf(contract), undefined, name);
    assert.deepEqual(
      contract.schema.map((object) => [object.name, object.properties.map((it) => it.name)]),
      Object.entries(document.models).map(([model, { fields }]) => [model, Object.keys(fields)]),
    );
  }
});

test("a product in Witboost's form is exported validly, and promises the same when it is imported", needsCorpus, () => {
  const schema = [
    { name: 'id', dataType: 'INT', constraint: 'PRIMARY_KEY', tags: [{ tagFQN: 'PII' }] },
    {
      name: 'lines',
      dataType: 'ARRAY',
      arrayDataType: 'STRUCT',
      children: [{ name: 'sku', dataType: 'VARCHAR', dataLength: 9, allowedValues: ['a'] }],
    },
  ];
  const port = {
    id: 'urn:dmb:cmp:a:b:1:c',
    name: 'C',
    kind: 'outputport',
    version: '1.0.0',
    dataContract: { schema, SLA: { upTime: '99%' } },
  };
  const descriptor = descriptorOf({ id: 'urn:dmb:dp:a:b:1', name: 'B', version: '1.0.0', components: [port] });
  const contract = odcsOfComponent(port);
  const product = odpsOf(descriptor, descriptor.components);
  assert.deepEqual([faultsOf(contract), faultsOf(product)], [undefined, undefined]);
  assert.deepEqual(diffComponents(port, componentOfOdcs(contract)), []);
});

function assertReadAlike(text) {
  const quick = readQuickly(text);
  if (quick !== undefined) assert.equal(writeYaml(quick), writeYaml(read(text)), text.slice(0, 80));
}

test('the quick reader agrees with the careful one on real contracts', needsCorpus, () => {
  for (const { text } of realFiles()) assertReadAlike(text);
});

test('the quick reader agrees with the careful one, or leaves the text to it', () => {
  const odd = [
    'a: 1.10',
    'version: 1.10',
    'versions: [1, 1.10]',
    'a: 010',
    'a: no',
    'a: 2020-01-01',
    'a: 12345678901234567890',
    '__proto__: {b: 1}',
    'a: 1\na: 2',
    'a: &x 1\nb: *x',
    '1.0: a',
    'a: {b: 1, 404: c}',
    'version: 1e3',
  ];
  for (const text of odd) assertReadAlike(text);
  assert.equal(readQuickly('a:\n- -\n- b\n'), undefined);
  assert.deepEqual(readQuickly('a: [1, b]'), { a: [1, 'b'] });
});

test('a column of an unknown type keeps its name for that type, and is exported without its options', () => {
  const column = { name: 'b', logicalType: 'constructor', logicalTypeOptions: { maxLength: 9 } };
  const head = { apiVersion: 'v3.1.0', kind: 'DataContract', id: 'a', version: '1.0.0', status: 'active' };
  const contract = { ...head, schema: [{ name: 'a', properties: [column] }] };

  assert.deepEqual(columnsOf(componentOfOdcs(contract)), [{ name: 'b', dataType: 'CONSTRUCTOR' }]);
  assert.deepEqual(conform(contract).document.customProperties, [
    { property: 'schema[0].properties[0].logicalType', value: 'constructor' },
    { property: 'schema[0].properties[0].logicalTypeOptions.maxLength', value: 9 },
  ]);
});
