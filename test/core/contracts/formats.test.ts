import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { describe, test } from 'node:test';
import { conform } from '../../../core/contracts/conform.js';
import { diffComponents } from '../../../core/contracts/diffPorts.js';
import { fromDcs } from '../../../core/contracts/fromDcs.js';
import { componentOfOdcs, odcsOfComponent } from '../../../core/contracts/odcs.js';
import { descriptorOfOdps, odpsOf } from '../../../core/contracts/odps.js';
import { requireOdcs3, standardOf } from '../../../core/contracts/standards.js';
import { descriptorOf } from '../../../core/descriptors/descriptor.js';
import { toPlain } from '../../../core/yaml/data.js';
import { readOneYaml } from '../../../core/yaml/readYaml.js';

function fixture(name) {
  const text = readFileSync(new URL(`../../fixtures/contracts/${name}`, import.meta.url), 'utf8');
  return toPlain(readOneYaml(text).document.value);
}

const odcs = fixture('loans.odcs.yaml');
const odps = fixture('lending.odps.yaml');
const dcs = fixture('loans.dcs.yaml');

test('the standards are told apart, from each other and from descriptors and entities', () => {
  const others = [
    { kind: 'DataProduct', components: [] },
    { apiVersion: 'backstage.io/v1alpha1', kind: 'DataContract' },
  ];
  assert.deepEqual([odcs, odps, dcs, ...others].map(standardOf), ['odcs', 'odps', 'dcs', undefined, undefined]);
});

describe('ODCS', () => {
  test('a contract becomes an output port, and comes back whole', () => {
    const component = componentOfOdcs(odcs);

    assert.deepEqual(component, {
      id: 'urn:dmb:cmp:library:lending:2:open-loans',
      name: 'Open loans',
      kind: 'outputport',
      version: '2.1.0',
      description: 'Which copy is with whom',
      dependsOn: [],
      infrastructureTemplateId: 'urn:dmb:itm:shelves:0',
      specific: {},
      __dataContractEnabled: true,
      dataContract: odcs,
    });
    assert.deepEqual(conform(odcsOfComponent(component)), { document: odcs, findings: [] });
  });

  test('what does not fit is warned of, and moves to a custom property', () => {
    const { document, findings } = conform({ ...odcs, tags: 'books' });

    assert.deepEqual(
      findings.map(({ severity, message }) => [severity, message]),
      [['warning', 'By ODCS v3.1.0, tags must be a list']],
    );
    const customProperties = [...odcs.customProperties, { property: 'tags', value: 'books' }];
    assert.deepEqual(document, { ...odcs, customProperties });
  });

  test('version 2 is refused', () => {
    assert.throws(() => requireOdcs3({ ...odcs, apiVersion: 'v2.2.2' }), /This is ODCS v2\.2\.2/);
  });

  test("a port in Witboost's form promises the same once it is exported and imported", () => {
    const schema = [{ name: 'card', dataType: 'VARCHAR', dataLength: 12, constraint: 'PRIMARY_KEY' }];
    const port = { id: 'urn:dmb:cmp:a:b:1:c', name: 'C', kind: 'outputport', version: '1.0.0' };
    const written = { ...port, dataContract: { schema, SLA: { upTime: '99%' } } };
    const contract = odcsOfComponent(written);

    assert.deepEqual(conform(contract).findings, []);
    assert.deepEqual(diffComponents(written, componentOfOdcs(contract)), []);
  });
});

describe('ODPS', () => {
  function exported(root) {
    const descriptor = descriptorOf(root);
    return conform(odpsOf(descriptor, descriptor.components));
  }

  test('a product becomes a descriptor, with a component for each version of a port', () => {
    const { id, dataProductOwner, components } = descriptorOfOdps(odps);

    assert.deepEqual([id, dataProductOwner], ['urn:dmb:dp:library:lending:2', 'user:kim_example.com']);
    assert.deepEqual(
      components.map((component) => component.id.replace('urn:dmb:cmp:library:lending:2:', '')),
      ['loans-1-0-0', 'loans-2-0-0', 'fines'],
    );
  });

  test('it comes back whole', () => {
    assert.deepEqual(exported(descriptorOfOdps(odps)), { document: odps, findings: [] });
  });

  test('an edit of the descriptor changes only its own field', () => {
    const { document } = exported({ ...descriptorOfOdps(odps), description: 'Loans and fines' });

    assert.deepEqual(document, { ...odps, description: { ...odps.description, purpose: 'Loans and fines' } });
  });
});

describe('the Data Contract Specification', () => {
  test('it becomes ODCS that needs no mending', () => {
    assert.deepEqual(conform(fromDcs(dcs)).findings, []);
  });

  test('its fields keep their definitions, keys, allowed values and nesting', () => {
    const [{ properties, quality }] = fromDcs(dcs).schema;

    assert.deepEqual(properties, [
      {
        name: 'card',
        logicalType: 'string',
        physicalType: 'varchar',
        required: true,
        logicalTypeOptions: { maxLength: 12 },
        primaryKey: true,
        primaryKeyPosition: 1,
      },
      {
        name: 'state',
        logicalType: 'string',
        physicalType: 'text',
        quality: [{ type: 'library', metric: 'invalidValues', arguments: { validValues: ['out', 'back'] }, mustBe: 0 }],
      },
      {
        name: 'reminders',
        logicalType: 'array',
        physicalType: 'array',
        items: {
          logicalType: 'object',
          physicalType: 'object',
          properties: [{ name: 'sent_on', logicalType: 'date', physicalType: 'date' }],
        },
      },
    ]);
    assert.deepEqual(quality, [{ type: 'sql', query: 'SELECT count(*) FROM loans', mustBeGreaterOrEqualTo: 1 }]);
  });

  test('what ODCS has no place for becomes a custom property', () => {
    const { slaProperties, customProperties } = fromDcs(dcs);

    assert.deepEqual(slaProperties, [{ property: 'retention', value: 'P1Y' }]);
    assert.deepEqual(customProperties, [
      { property: 'info.branch', value: 'North' },
      { property: 'terms.billing', value: 'Free' },
      { property: 'servicelevels.retention.unlimited', value: false },
      { property: 'definitions', value: dcs.definitions },
    ]);
  });

  for (const [fault, definitions, message] of [
    ['leads nowhere', {}, /"#\/definitions\/card" leads nowhere/],
    ['leads to itself', { card: { $ref: '#/definitions/card' } }, /without end/],
  ]) {
    test(`a reference that ${fault} is refused`, () => assert.throws(() => fromDcs({ ...dcs, definitions }), message));
  }
});
