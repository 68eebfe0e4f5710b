import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { catalogOf, entity, writeFiles } from '../../support/entities.js';
import { startFakeService } from '../../support/fakeService.js';
import { actAs } from '../../support/people.js';
import { driverOf, problem, startPlatform } from '../../support/platform.js';

const platform = await startPlatform();
const { add, get, has } = catalogOf(platform);

async function holderOf(role, limits = {}) {
  const person = await actAs(platform);
  await platform.api('POST /role-assignments', { body: { subject: person.ref, role, ...limits } });
  return person;
}

async function editType({ api }, name, body) {
  const { id } = await api('POST /types/:ref/edit', { ref: `componenttype:${name}`, body });
  return (await api('POST /changes/:id/apply', { id, wait: 60, body: {} })).status;
}

const specOf = (name) => ({ resourceTypeId: name, partOfSystem: 'dataproduct' });
const addType = (person, name) => editType(person, name, { isNew: true, spec: specOf(name) });

test("an architect adds the company's first type, changes it and removes it", async () => {
  const architect = await holderOf('architect');
  assert.equal(await addType(architect, 'report'), 'committed');
  await editType(architect, 'report', { metadata: { displayName: 'Report' } });
  assert.equal((await get('componenttype:report')).metadata.displayName, 'Report');
  assert.deepEqual(
    (await platform.api('GET /locations', {})).items.map(({ trust }) => trust),
    [['types']],
  );

  const upkeepFor = ({ api }) => api('GET /entities/:ref/upkeep', { ref: 'componenttype:report' });
  assert.equal(
    (await upkeepFor(architect)).localRepository,
    join(platform.folder, 'repositories/meshwright/types.git'),
  );
  assert.equal((await upkeepFor(await actAs(platform))).localRepository, undefined);

  await editType(architect, 'report', { remove: true });
  assert.equal(await has('componenttype:report'), false);
});

test('an architect decides no user, group, policy, role or trust, even beside a type', async () => {
  const architect = await holderOf('architect');
  const type = { ...entity('ComponentType', 'board', specOf('board')), apiVersion: 'witboost.com/v2' };
  const folder = writeFiles({ 'catalog-info.yaml': [entity('User', 'kim'), entity('Group', 'admins'), type] });
  const { id } = await add(folder);
  assert.equal(await editType(architect, 'board', { spec: { consumable: true } }), 'committed');
  assert.match(readFileSync(join(folder, 'catalog-info.yaml'), 'utf8'), /name: admins[^]*consumable: true/);

  const { api, ref: subject } = architect;
  for (const ref of ['user:kim', 'group:admins']) {
    await assert.rejects(api('POST /types/:ref/edit', { ref, body: {} }), problem(400, /is no type/));
    await assert.rejects(
      api('POST /entities/:ref/edit', { ref, body: { answers: {} } }),
      problem(403, /catalog.trust/),
    );
  }
  await assert.rejects(
    api('PUT /locations/:id/trust', { id, body: { trust: ['policies'] } }),
    problem(403, /catalog.trust/),
  );
  await assert.rejects(
    api('POST /locations', { body: { target: folder, trust: ['types'] } }),
    problem(403, /catalog.add/),
  );
  await assert.rejects(api('POST /policies', { body: {} }), problem(403, /policies.manage/));
  await assert.rejects(
    api('POST /role-assignments', { body: { subject, role: 'governance' } }),
    problem(403, /identity.manage/),
  );
});

test('a role or a token that has only catalog.trust edits types too', async () => {
  const permissions = ['catalog.read', 'catalog.trust'];
  await platform.api('POST /roles', { body: { name: 'truster', permissions } });
  const { token } = await platform.api('POST /tokens', { body: { name: 'types', scope: permissions } });
  assert.equal(await addType(await holderOf('truster'), 'by-role'), 'committed');
  assert.equal(await addType(driverOf({ url: platform.url, token }), 'by-token'), 'committed');
});

test("a consumer edits no type, nor does one product's architect", async () => {
  for (const person of [await actAs(platform), await holderOf('architect', { product: 'urn:dmb:dp:sales:orders:1' })])
    await assert.rejects(addType(person, 'stray'), problem(403, /types.manage/));
});

test('an architect has no address read with the right of whoever added the location', async (t) => {
  const service = await startFakeService(t);
  const type = { ...entity('ComponentType', 'sheet', specOf('sheet')), apiVersion: 'witboost.com/v2' };
  await add(writeFiles({ 'catalog-info.yaml': [type] }));
  const architect = await holderOf('architect');
  const included = { $text: `${service.url}/notes` };

  for (const body of [{ metadata: { description: included } }, { spec: { notes: [{ $yaml: included.$text }] } }])
    await assert.rejects(editType(architect, 'sheet', body), problem(403, /catalog.trust/));
  const fresh = { isNew: true, spec: { ...specOf('page'), notes: included } };
  await assert.rejects(editType(architect, 'page', fresh), problem(403, /catalog.trust/));
  assert.deepEqual(service.calls, []);
});
