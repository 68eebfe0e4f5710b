import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { test } from 'node:test';
import { catalogOf, entity, newTeam, writeFiles } from '../../support/entities.js';
import { startGitHost } from '../../support/gitHost.js';
import { actAs } from '../../support/people.js';
import { driverOf, problem, startPlatform } from '../../support/platform.js';

const host = await startGitHost('git-hunter2');
const integrations = { github: [{ host: host.address, token: 'git-hunter2' }] };
const platform = await startPlatform({}, { integrations, approvals: { environments: ['production'] } });
const { api, scene, url } = platform;
const { add, sync, codes, has } = catalogOf(platform);

const FILE = 'catalog-info.yaml';
const denied = problem(403, /may not/);
const plan = (who, team, environment = 'development') =>
  who.api('POST /plans', { wait: 60, body: { product: team.id, environment } });
const grant = (who, role, scope = {}) => api('POST /role-assignments', { body: { subject: who.ref, role, ...scope } });

/** A product with an owner, a developer in a nested group, and a domain owner. */
async function product(t) {
  const { adapter } = await scene(t);
  await api('POST /adapters', { body: { id: adapter.id, environment: 'production', url: adapter.url } });
  const team = newTeam(adapter.id);
  const [owner, developer, head, outsider] = await Promise.all([1, 2, 3, 4].map(() => actAs(platform)));
  const domain = team.domain({ owner: head.ref });
  const group = `Devs-${domain.metadata.name}`;
  await add(
    writeFiles({
      [FILE]: [
        domain,
        entity('Group', group),
        entity('Group', `sub-${group}`, { parent: group.toLowerCase(), members: [developer.ref] }),
      ],
    }),
  );
  const files = (projectOwner) => ({
    [FILE]: [team.system({ projectOwner }, { owner: `group:${group}` }), team.component('a')],
  });
  const repository = host.newRepository(files(owner.ref));
  return {
    adapter,
    team,
    owner,
    developer,
    head,
    outsider,
    files,
    repository,
    location: await add(repository.url),
    domain: domain.metadata.name,
  };
}

test('owners in the catalog get their roles, and see no other product', async (t) => {
  const { team, owner, developer, head, outsider } = await product(t);
  const other = await product(t);
  for (const who of [owner, developer, head]) assert.equal((await who.run(plan(who, team))).status, 'succeeded');
  await assert.rejects(plan(outsider, team), denied);

  const foreign = await platform.run(plan(platform, other.team));
  for (const who of [owner, head]) {
    await assert.rejects(plan(who, other.team), denied);
    await assert.rejects(who.api('GET /deployments/:id', { id: foreign.id }), denied);
    assert.deepEqual(
      (await who.api('GET /units', {})).items.map(({ id }) => id),
      [team.id],
    );
    assert.deepEqual((await who.api('GET /plans', { product: other.team.id })).items, []);
  }
});

test('a role can be custom, limited to a domain and an environment, and taken away', async (t) => {
  const { team, outsider, domain } = await product(t);
  await api('POST /roles', { body: { name: 'planner', permissions: ['deployments.plan', 'deployments.read'] } });
  const { id } = await grant(outsider, 'planner', { domain, environment: 'development' });
  await assert.rejects(outsider.run(await plan(outsider, team)), denied);
  await assert.rejects(plan(outsider, team, 'production'), denied);
  await api('DELETE /role-assignments/:id', { id });
  await assert.rejects(plan(outsider, team), denied);
});

test('a role reaches subdomains only if that was asked for, and only as a trusted location places them', async () => {
  const [head, near, far] = await Promise.all([1, 2, 3].map(() => actAs(platform)));
  const top = newTeam().domain({ owner: head.ref });
  const middle = newTeam().domain({ subDomainOf: top.metadata.name });
  const bottom = newTeam().domain({ subDomainOf: middle.metadata.name });
  await add(writeFiles({ [FILE]: [top, middle, bottom] }));
  await add(writeFiles({ [FILE]: [newTeam().domain({ subDomainOf: top.metadata.name })] }), { trust: [] });
  const names = [top, middle, bottom].map(({ metadata }) => metadata.name.toLowerCase());
  await grant(near, 'developer', { domain: names[0] });
  assert.equal((await grant(far, 'developer', { domain: names[0], subdomains: true })).subdomains, true);

  const domainsOf = async (who) => (await who.api('GET /me', {})).grants.flatMap(({ domain }) => domain ?? []);
  assert.deepEqual(await Promise.all([head, near, far].map(domainsOf)), [[names[0]], [names[0]], names]);
  await assert.rejects(grant(far, 'developer', { subdomains: true }), problem(400, /Only a role on a domain/));
});

test('whoever held a deleted role loses it, and does not regain it with a new role of that name', async () => {
  const kim = await actAs(platform);
  const define = () => api('POST /roles', { body: { name: 'auditor', permissions: ['events.read'] } });
  const status = async () => (await kim.http('GET', '/api/v1/audit')).status;
  await define();
  await grant(kim, 'auditor');
  assert.equal(await status(), 200);

  await api('DELETE /roles/:name', { name: 'auditor' });
  assert.equal(await status(), 403);
  await define();
  assert.equal(await status(), 403);
});

test('a built-in role cannot be changed, and a grant with a slip in it is refused', async () => {
  const kim = { ref: 'user:kim' };
  for (const name of ['consumer', 'none']) {
    const body = { name, permissions: ['identity.manage'] };
    await assert.rejects(api('POST /roles', { body }), problem(409, /is built in/));
  }
  await assert.rejects(api('DELETE /roles/:name', { name: 'consumer' }), problem(404, /no custom role/));
  await assert.rejects(grant(kim, 'develper'), problem(400, /There is no role/));
  await assert.rejects(grant({ ref: 'kim' }, 'developer'), problem(400, /names nobody/));
  await assert.rejects(grant(kim, 'developer', { environment: 'mars' }), problem(400, /mars/));
  await assert.rejects(grant(kim, 'developer', { domain: 'a', product: 'urn:dmb:dp:a:b:0' }), problem(400, /only one/));
  await assert.rejects(api('DELETE /role-assignments/:id', { id: randomUUID() }), problem(404, /no role assignment/));
});

test("a product that is handed to another domain leaves the old domain's roles for the new one's", async (t) => {
  const { team, owner, head, outsider } = await product(t);
  const next = newTeam().domain({ owner: outsider.ref });
  await add(writeFiles({ [FILE]: [next] }));
  const handOver = (body) => owner.api('PUT /products/:product/owner', { product: team.id, body });

  await assert.rejects(handOver({ owner: 'user:nobody-here' }), problem(400, /knows no user:nobody-here/));
  await assert.rejects(handOver({ owner: owner.ref, domain: 'nowhere' }), problem(400, /knows no domain:nowhere/));
  await handOver({ owner: owner.ref, domain: next.metadata.name });

  await assert.rejects(plan(head, team), denied);
  assert.equal((await plan(outsider, team)).status, 'ready');
});

test('no file and no descriptor moves a product: only a handover does', async (t) => {
  const { team, owner, developer, outsider, files, repository, location } = await product(t);
  repository.commit(files(outsider.ref));
  await sync(location);
  await developer.run(plan(developer, team));
  assert.deepEqual(await codes(team.id), ['ownership.differs']);

  await grant(outsider, 'developer', { product: 'urn:dmb:dp:own:thing:0' });
  const descriptor = {
    id: team.id,
    name: 'Mine',
    kind: 'dataproduct',
    version: '1',
    environment: 'development',
    projectOwner: outsider.ref,
    components: [],
  };
  await assert.rejects(outsider.plan(descriptor), denied);
  const { findings } = await catalogOf(outsider).add(
    host.newRepository({ [FILE]: [team.system({ projectOwner: outsider.ref }), team.component('b')] }).url,
  );
  assert.deepEqual(
    [findings.map(({ code }) => code), await has(team.urn('b'))],
    [['entity.foreign', 'entity.foreign'], false],
  );

  const handOver = (who) =>
    who.api('PUT /products/:product/owner', { product: team.id, body: { owner: outsider.ref } });
  for (const who of [outsider, developer]) await assert.rejects(handOver(who), denied);
  await handOver(owner);
  assert.equal((await plan(outsider, team)).status, 'ready');
  for (const who of [owner, developer]) await assert.rejects(plan(who, team), denied);
});

test('groups, types and domain owners count only from a location that is trusted with them', async (t) => {
  const { team, outsider, repository, location } = await product(t);
  await grant({ ref: 'group:bosses' }, 'administrator');
  const extras = [
    entity('Group', 'bosses', { members: [outsider.ref] }),
    entity('DomainType', 'sneaky'),
    entity('Domain', 'new', { owner: outsider.ref }),
  ];
  repository.commit({ [`x/${FILE}`]: extras });
  assert.deepEqual(
    (await sync(location)).findings.map(({ code }) => code),
    ['entity.untrusted', 'entity.untrusted'],
  );
  assert.deepEqual((await outsider.api('GET /me', {})).grants.length, 1);

  const trust = (...kinds) => api('PUT /locations/:id/trust', { id: location.id, wait: 60, body: { trust: kinds } });
  await trust('groups');
  assert.deepEqual([(await plan(outsider, team)).status, await has('domaintype:sneaky')], ['ready', false]);
  await trust();
  await assert.rejects(plan(outsider, team), denied);
});

test('a guarded environment needs a second person, by whatever route', async (t) => {
  const { team, adapter, owner, developer, head } = await product(t);
  const review = (who, { id }, approve = true) => who.api('POST /plans/:id/review', { id, body: { approve } });
  const stored = await plan(owner, team, 'production');
  await assert.rejects(owner.run(stored), problem(409, /second person/));
  const { descriptor } = await api('GET /products/:product/descriptor', {
    product: team.id,
    environment: 'production',
  });
  assert.equal(
    (await platform.http('POST', '/datamesh.provisioningcoordinator/v1/deploy', { descriptor })).body.code,
    'COR_PROV_DEPL_4',
  );

  await assert.rejects(review(await actAs(platform, owner.ref), stored), problem(403, /other than its author/));
  await assert.rejects(review(developer, stored), denied);
  const waiting = async (who) =>
    (await who.api('GET /plans', { waiting: true })).items.some(({ id }) => id === stored.id);
  assert.deepEqual([await waiting(head), await waiting(owner), adapter.got('provision')], [true, false, []]);

  const race = await Promise.allSettled([review(head, stored), review(platform, stored)]);
  assert.deepEqual(race.map(({ reason }) => reason?.problem.status).sort(), [409, undefined]);
  assert.equal((await owner.run(stored)).status, 'succeeded');

  const rejected = await plan(owner, team, 'production');
  await review(head, rejected, false);
  await assert.rejects(owner.run(rejected), problem(409, /rejected/));
});

test("a service's plan is that of whoever made its token, and a service cannot approve", async (t) => {
  const { team, owner } = await product(t);
  const service = driverOf({
    url,
    token: (await api('POST /tokens', { body: { name: 'pipeline', service: 'ci' } })).token,
  });
  await assert.rejects(service.api('GET /entities', {}), denied);
  await grant({ ref: 'service:ci' }, 'product-owner', { product: team.name });
  const approve = async (who, author) =>
    who.api('POST /plans/:id/review', { id: (await plan(author, team, 'production')).id, body: { approve: true } });
  await assert.rejects(approve(platform, service), problem(403, /other than its author/));
  await assert.rejects(approve(service, owner), problem(403, /Only a person/));
});

test('the audit trail has outcomes, can be filtered, and exports text as text', async (t) => {
  const { team, owner, outsider } = await product(t);
  await owner.run(plan(owner, team));
  await assert.rejects(plan(outsider, team), denied);
  const audit = async (filter) =>
    (await api('GET /audit', filter)).items.map(({ actor, type, outcome }) => [actor, type, outcome]);
  assert.deepEqual(await audit({ actor: outsider.ref }), [[outsider.ref, 'request.denied', 'denied']]);
  assert.deepEqual(await audit({ subject: team.id, type: 'deployment.e' }), [
    [owner.ref, 'deployment.ended', 'succeeded'],
  ]);
  assert.deepEqual(await audit({ since: '2999-01-01T00:00:00Z' }), []);

  await api('POST /adapters', { body: { id: '=SUM("1")', environment: 'qa', url: 'http://localhost' } });
  const response = await fetch(`${url}/api/v1/audit/export?type=adapter.added`, {
    headers: { authorization: `Bearer ${platform.token}` },
  });
  assert.match(await response.text(), /^"at","actor".*\r\n.*"user:admin","adapter.added","'=SUM\(""1""\)","succeeded"/);
});

test("a team cannot start another team's next major version, nor use its component ids", async (t) => {
  const { team } = await product(t);
  const { owner, team: own } = await product(t);
  const renamed = (system, name) => ({ ...system, metadata: { name } });
  const files = {
    [FILE]: [
      renamed(team.system(), team.name.replace(/0$/, '1')),
      renamed(own.system(), own.name.replace('shop', 'second')),
    ],
  };
  const { findings, entities } = await catalogOf(owner).add(host.newRepository(files).url);
  assert.deepEqual([findings.map(({ code }) => code), entities], [['entity.foreign'], 1]);

  const components = [{ id: team.urn('a'), name: 'a', infrastructureTemplateId: 'any' }];
  await assert.rejects(
    owner.plan({ id: own.id, name: 'Mine', kind: 'dataproduct', version: '1', environment: 'development', components }),
    denied,
  );
  await assert.rejects(
    owner.api('PUT /products/:product/owner', { product: own.id, body: { owner: 'group:tpyo' } }),
    problem(400, /knows no/),
  );
});

test('rights in one environment do not make an owner of all', async (t) => {
  const { outsider, domain } = await product(t);
  await grant(outsider, 'developer', { domain, environment: 'development' });
  const descriptor = {
    id: `urn:dmb:dp:${domain}:new:0`,
    name: 'New',
    kind: 'dataproduct',
    version: '1',
    projectOwner: outsider.ref,
    components: [],
  };
  await outsider.deploy({ ...descriptor, environment: 'development' });
  await assert.rejects(outsider.plan({ ...descriptor, environment: 'production' }), denied);
});
