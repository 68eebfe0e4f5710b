import assert from 'node:assert/strict';
import { test } from 'node:test';
import { builtInTypes } from '../../../core/catalog/builtInTypes.js';
import { entityOf } from '../../../core/catalog/entity.js';
import { landscapeOf } from '../../../core/catalog/landscape.js';
import { checkEntity } from '../../../core/types/checkEntity.js';
import { entity, newTeam } from '../../support/entities.js';

const team = newTeam();
const other = newTeam();
const variant = (name, variantOf) =>
  entity('ComponentType', name, {
    variantOf,
    resourceTypeId: 'outputport',
    partOfSystem: 'dataproduct',
    consumable: true,
  });
const around = [
  variant('view-port', 'outputport'),
  other.component('view', 'outputport', {}, { instanceOf: 'view-port' }),
  ...[team, other].flatMap((it) => [it.domain(), it.system()]),
  other.component('port', 'outputport', {}, { components: [{ name: 'Table A', kind: 'outputport' }] }),
  other.component('closed', 'outputport', { consumable: false }),
  other.component('store'),
  entity('Resource', 'crm'),
  entity('DomainType', 'department'),
  entity('Domain', 'hr', { instanceOf: 'department', subDomainOf: 'loop' }),
  entity('Taxonomy', 'lake', { enabled: false }),
  entity('SystemType', 'report', { resourceTypeId: 'bi', belongsTo: 'lake', partOfDomain: 'business-domain' }),
  entity('ComponentType', 'chart', { resourceTypeId: 'chart', partOfSystem: 'report' }),
];
const reading = (target, type = 'workload') => team.component('a', type, { readsFrom: [target] });

for (const [name, document, ...expected] of [
  ['a workload that reads a port', reading(other.urn('port'))],
  ['a workload that reads a subcomponent', reading(other.urn('port:table-a'))],
  ['a storage that reads a resource', reading('urn:dmb:rsr:crm', 'storage')],
  ['a storage that reads an external system', reading('urn:dmb:ex:anything', 'storage')],
  ['a kind in another case', team.component('a', 'OutputPort')],
  [
    'a subdomain of any type, under a type without partOfDomain',
    team.domain({ instanceOf: 'department', subDomainOf: other.domain().metadata.name }),
  ],
  ['an unknown kind', entity('Gadget', 'a', { system: 'none' })],
  ['a storage that reads a port', reading(other.urn('port'), 'storage'), 'types.reads-from'],
  ['a workload that reads a storage', reading(other.urn('store')), 'types.reads-from'],
  ['a port that is not consumable', reading(other.urn('closed')), 'types.not-consumable'],
  ['a source that does not exist', reading(other.urn('port:table-b')), 'types.unknown-target'],
  ['an unknown type', team.component('a', 'gadget'), 'types.unknown-type'],
  [
    'a misspelt type',
    team.component('a', 'storage', {}, { instanceOf: 'componenttype:default/storag' }),
    'types.unknown-target',
  ],
  ['a type of the wrong kind', team.system({}, { instanceOf: 'componenttype:storage' }), 'types.wrong-kind'],
  ['a system in the wrong type of domain', team.system({}, { domain: 'hr' }), 'types.wrong-parent'],
  ['a subdomain of the wrong type', team.domain({ subDomainOf: 'hr' }), 'types.wrong-parent'],
  ['a cycle of domains', entity('Domain', 'loop', { subDomainOf: 'hr' }), 'types.domain-cycle'],
  [
    'a component in the wrong type of system',
    team.component('a', 'chart'),
    'types.wrong-parent',
    'types.landscape-disabled',
  ],
  ['mesh.kind before spec.type', team.system({ kind: 'bi' }), 'types.landscape-disabled'],
  [
    'a repeated resourceTypeId',
    entity('ComponentType', 'twin', { resourceTypeId: 'bi', partOfSystem: 'report' }),
    'types.duplicate-id',
  ],
  [
    "a built-in type's resourceTypeId",
    entity('ComponentType', 'ours', { resourceTypeId: 'storage', partOfSystem: 'dataproduct' }),
  ],
  ['a flag that is text', entity('Taxonomy', 'a', { enabled: 'yes' }), 'entity.wrong-type'],
  [
    'a template that does not say what it generates',
    entity('Template', 'a', { steps: [{ action: 'fetch:template', input: { url: './skeleton' } }] }),
  ],
  ['a template with a placeholder for its type', entity('Template', 'a', { generates: '<SET YOUR TYPE>' })],
  ['a template of domains', entity('Template', 'a', { generates: 'domaintype:department' })],
  ['a template of an unknown type', entity('Template', 'a', { generates: 'gadget' }), 'types.unknown-target'],
  ['a variant', variant('file-port', 'outputport')],
  ['a workload that reads a variant of a port', reading(other.urn('view'))],
  ['a variant with an id of its own', variant('file-port', 'storage'), 'types.bad-variant'],
  ['a variant of a variant', variant('file-port', 'view-port'), 'types.bad-variant'],
  ['a variant of nothing', variant('file-port', 'outputprot'), 'types.unknown-target'],
]) {
  test(`${name}: ${expected.join(', ') || 'no violation'}`, () => {
    const landscape = landscapeOf([document, ...around].map(entityOf), { isComplete: true });
    const errors = checkEntity(entityOf(document), landscape).filter(({ severity }) => severity === 'error');
    assert.deepEqual(
      errors.map(({ code }) => code),
      expected,
    );
    assert(errors.every(({ fix, path }) => fix && path));
  });
}

test('the built-in types keep their own rules', () => {
  assert.deepEqual(
    builtInTypes.flatMap((type) => checkEntity(type, landscapeOf([], { isComplete: true }))),
    [],
  );
});

test('a type that takes over a built-in id also takes its place in the other types', () => {
  const ours = [
    entity('SystemType', 'product', {
      resourceTypeId: 'dataproduct',
      belongsTo: 'data-mesh-taxonomy',
      partOfDomain: 'business-domain',
    }),
    entity('ComponentType', 'port', { resourceTypeId: 'outputport', partOfSystem: 'product', consumable: true }),
  ];
  const landscape = landscapeOf([...ours, ...around].map(entityOf), { isComplete: true });
  assert.deepEqual(checkEntity(entityOf(reading(other.urn('port'))), landscape), []);
});
