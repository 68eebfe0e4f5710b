import assert from 'node:assert/strict';
import { test } from 'node:test';
import { checksOf } from '../../../core/contracts/checks.js';
import { notified, PORT } from '../../support/access.js';
import { eventually } from '../../support/backends.js';
import { actAs } from '../../support/people.js';
import { problem, startPlatform } from '../../support/platform.js';

const platform = await startPlatform();
const { api, http, scene, plan, deploy, operate } = platform;
const environment = 'development';
const CONTRACT = { ...PORT, __dataContractEnabled: true };
const registration = (spec, resourceType = 'dataproduct') => ({
  properties: { dataContractGuardian: { policies: [{ resourceType, spec }] } },
});
const contractOf = (id) => api('GET /contracts/:environment/:id', { id, environment });
const becomes = (id, status) => eventually(async () => (await contractOf(id)).status === status, status);
const guarding = (ids, scheduling?) => ({
  kind: 'workload',
  __dataContractGuardianSpec: {
    guards: ids.map((dataContractId) => ({ dataContractId, monitoringResultScheduling: scheduling })),
  },
});

async function guarded(t, sketchOf) {
  const { adapter, product } = await scene(t, undefined, registration({ name: t.name }));
  const owner = await actAs(platform);
  const descriptor = product.version(sketchOf(product.idOf), { dataProductOwner: owner.ref });
  assert.equal((await deploy(descriptor)).status, 'succeeded');
  const report = async (guardian, contract, satisfiesPolicy, details = {}) => {
    const { __dataContractGuardian, __meshwright } = adapter.call('provision', guardian).component.info.privateInfo;
    const path = `/governance-platform/v1/computational-governance/policies/${__dataContractGuardian.policyId}/evaluation-results?environment=${environment}`;
    const body = [{ resource: { id: product.idOf(contract), descriptor: '' }, result: { satisfiesPolicy, details } }];
    return (await http('POST', path, body, { authorization: `Bearer ${__meshwright.token}` })).status;
  };
  return { adapter, product, owner, report };
}

test('registering a guardian makes a passive policy or links one, and a plan fails without', async (t) => {
  await scene(t, undefined, registration({ name: 'Watch' }));
  const policy = (await api('GET /policies', {})).items.find(({ name }) => name === 'Watch');
  assert.equal(policy.rule.trigger, 'passive');
  await assert.rejects(scene(t, undefined, registration({ id: crypto.randomUUID() })), problem(400, /no policy/));

  const linked = await scene(t, undefined, registration({ id: policy.id }));
  const unlinked = await scene(t, undefined, registration({ id: policy.id }, 'other'));
  const version = ({ product }, name = 'port') =>
    product.version({ port: CONTRACT, guard: guarding([product.idOf(name)]) });
  const codes = async (descriptor) => (await plan(descriptor)).findings.map(({ code }) => code);
  assert.deepEqual(
    [await codes(version(unlinked)), await codes(version(linked, 'prot'))],
    [['guardian.no-policy'], ['guardian.no-contract']],
  );
  await deploy(version(linked));
  assert.deepEqual(linked.adapter.call('provision', 'guard').component.info.privateInfo.__dataContractGuardian, {
    policyId: policy.id,
  });
  const { body } = await http(
    'GET',
    `/api/marketplace/v1/data-contracts/${linked.product.idOf('port')}?environment=${environment}`,
  );
  assert.equal(body.guardianPolicyId, policy.id);
});

test('the owner and the consumers hear once of each change of state, and products downstream are at risk', async (t) => {
  const { product, owner, report } = await guarded(t, (idOf) => ({ port: CONTRACT, guard: guarding([idOf('port')]) }));
  const id = product.idOf('port');
  const { product: reader } = await scene(t);
  const consumer = await actAs(platform);
  await deploy(reader.version({ job: { kind: 'workload', readsFrom: [id] } }, { dataProductOwner: consumer.ref }));
  assert.equal((await contractOf(id)).status, 'waiting');

  const results = {
    root: [{ key: 'q', name: 'Quality', children: [{ key: 'n', compliant: false, issues: ['Nulls'] }] }],
  };
  for (const holds of [true, false, false]) assert.equal(await report('guard', 'port', holds, { results }), 200);
  const [{ compliant, children }] = checksOf((await contractOf(id)).details);
  assert.deepEqual([compliant, children[0].children[0].issues], [false, ['Nulls']]);
  assert.deepEqual(
    (await api('GET /lineage/:environment/:id', { id, environment })).items.map((it) => [it.id, it.atRisk]),
    [[reader.id, true]],
  );

  await report('guard', 'port', true);
  for (const person of [owner, consumer]) {
    await notified(person, /holds again/);
    assert.equal(
      (await person.api('GET /notifications', {})).items.filter(({ title }) => /violated/.test(title)).length,
      1,
    );
  }
  assert.deepEqual(
    (await contractOf(id)).history.map(({ status }) => status),
    ['compliant', 'violated', 'compliant', 'waiting'],
  );
});

test('a promise is kept only if a check names it, and listings show the state of their contracts', async (t) => {
  const dataContract = { schema: [{ name: 'id', dataType: 'INT', constraint: 'NOT_NULL' }], SLA: { timeliness: '1d' } };
  const { product, report } = await guarded(t, (idOf) => ({
    port: { ...PORT, __dataContractEnabled: true, dataContract },
    other: PORT,
    guard: guarding([idOf('port')]),
  }));
  const id = product.idOf('port');
  const states = async () => (await contractOf(id)).promises.map(({ status }) => status);

  await report('guard', 'port', true, { results: { root: [{ key: 'all', compliant: true }] } });
  assert.deepEqual(await states(), ['not-checked', 'not-checked', 'not-checked']);
  const root = [
    { key: 'a', compliant: true, promises: ['column:id:INT'] },
    { key: 'b', compliant: false, promises: ['required:id'] },
  ];
  await report('guard', 'port', false, { results: { root } });
  assert.deepEqual(await states(), ['kept', 'broken', 'not-checked']);

  const { items: troubled } = await api('GET /contracts', { ...product.ref, troubled: true });
  assert.deepEqual(
    troubled.map(({ promiseCounts }) => promiseCounts),
    [{ kept: 1, broken: 1, notChecked: 1 }],
  );
  const { items: cards } = await api('GET /listing-cards', { limit: 1000 });
  const { blocks } = await api('GET /views/:page/blocks', {
    page: 'marketplace_system',
    subject: product.id,
    environment,
  });
  const healthOf = (listings) => listings.map(({ contract }) => contract);
  assert.deepEqual(healthOf(cards.filter((it) => it.product === product.id)), ['violated', 'violated', undefined]);
  assert.deepEqual(healthOf(blocks.find(({ type }) => type === 'listings').listings), ['violated', undefined]);
});

test('a silent guardian leaves a contract stale, each time', async (t) => {
  const { product, owner, report } = await guarded(t, (idOf) => ({
    port: CONTRACT,
    guard: guarding([idOf('port')], { frequency: '1s' }),
  }));
  await becomes(product.idOf('port'), 'stale');
  await report('guard', 'port', true);
  await becomes(product.idOf('port'), 'stale');
  assert.deepEqual(
    (await contractOf(product.idOf('port'))).history.map(({ status }) => status),
    ['stale', 'compliant', 'stale', 'waiting'],
  );
  await notified(owner, /no report in time/);
});

test('a guardian guards its parent or several contracts, and reports on no other', async (t) => {
  const { product, report } = await guarded(t, (idOf) => ({
    a: CONTRACT,
    b: CONTRACT,
    guard: guarding([idOf('a'), idOf('b')]),
    parent: { ...CONTRACT, inside: { data: PORT, own: guarding([idOf('parent')]) } },
  }));
  const statuses = [];
  for (const guardian of ['guard', 'parent:own'])
    for (const contract of ['a', 'b', 'parent']) statuses.push(await report(guardian, contract, true));
  assert.deepEqual(statuses, [200, 200, 403, 403, 403, 200]);
  await operate('undeploy', product);
  assert.deepEqual([await report('guard', 'a', true), (await api('GET /contracts', product.ref)).items], [403, []]);
});
