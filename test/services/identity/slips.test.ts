/** What an administrator could get wrong without noticing, and what they can find afterwards. */
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { catalogOf, entity, newTeam, writeFiles } from '../../support/entities.js';
import { actAs } from '../../support/people.js';
import { problem, startPlatform } from '../../support/platform.js';
import { meshwright } from '../../support/program.js';

const platform = await startPlatform();
const { api, scene } = platform;
const { add } = catalogOf(platform);

const system = (name, owner) => entity('System', name, { owner, domain: `domain:${name.split('.')[0]}` });
await add(
  writeFiles({
    'catalog-info.yaml': [
      ...['sales', 'finance', 'empty'].map((name) => entity('Domain', name, { owner: 'group:heads' })),
      entity('User', 'analyst', { profile: { displayName: 'Ana Lindqvist' } }),
      entity('Group', 'sellers', { members: ['user:seller'] }),
      system('sales.orders.1', 'group:sellers'),
      system('sales.leads.1', 'group:others'),
      system('finance.ledger.1', 'group:others'),
    ],
  }),
);
const grant = (body) =>
  api('POST /role-assignments', { body: { role: 'developer', subject: 'user:analyst', ...body } });
const roleNamed = async (name) => (await api('GET /roles', {})).items.find(({ id }) => id === name);

test('a role is replaced only by those who mean to, and says how many hold it', async () => {
  const define = (permission, more) =>
    api('POST /roles', { body: { name: 'reader', permissions: [permission], ...more } });
  await define('catalog.read', { replace: false });
  for (const body of [{}, { domain: 'sales' }, { subject: 'group:sellers' }]) await grant({ role: 'reader', ...body });

  await assert.rejects(define('events.read', { replace: false }), problem(409, /There is a role .*reader.* already/));
  const { permissions, holders, isDefault } = await roleNamed('reader');
  assert.deepEqual([permissions, holders, isDefault], [['catalog.read'], 2, false]);
  await define('policies.read');
  assert.deepEqual((await roleNamed('reader')).permissions, ['policies.read']);
  assert.equal((await roleNamed('consumer')).isDefault, true);
});

test('a grant to a name that nothing has is made, with a warning that stays until the name is known', async () => {
  const { id, warnings } = await grant({ subject: 'user:anlyst', domain: 'slaes' });
  assert.deepEqual(warnings, [
    'Meshwright knows no user:anlyst. Did you mean user:analyst?',
    'Meshwright knows no domain "slaes". Did you mean "sales"?',
  ]);
  await actAs(platform, 'user:anlyst');
  const { items } = await api('GET /role-assignments', {});
  assert.deepEqual(items.find((it) => it.id === id).warnings, warnings.slice(1));

  assert.deepEqual((await grant({ product: 'sales.ordres.1' })).warnings, [
    'Meshwright knows no product "sales.ordres.1". Did you mean "sales.orders.1"?',
  ]);
  for (const known of [
    { domain: 'domain:Sales' },
    { product: 'urn:dmb:dp:sales:orders:1' },
    { subject: 'user:anlyst' },
  ])
    assert.equal((await grant(known)).warnings, undefined);
});

test('a handover and a deputy that are refused name who was meant', async () => {
  const product = 'sales.orders.1';
  const meant = (pattern) => (error) => pattern.test(JSON.stringify(error.problem));
  await assert.rejects(
    api('PUT /products/:product/deputies/:subject', { product, subject: 'group:selers', body: {} }),
    meant(/Did you mean group:sellers\?/),
  );
  await assert.rejects(
    api('PUT /products/:product/owner', { product, body: { owner: 'group:sellers', domain: 'slaes' } }),
    meant(/Did you mean domain:sales\?/),
  );
});

test('a permission that has no effect where it is granted is named, and has none indeed', async () => {
  const who = await actAs(platform);
  await api('POST /roles', { body: { name: 'keeper', permissions: ['operations.manage', 'events.read'] } });
  const warningsOf = async (scope) => (await grant({ role: 'keeper', subject: who.ref, ...scope })).warnings;

  assert.match(
    (await warningsOf({ domain: 'sales' }))[0],
    /^Granted on a domain, this role has no effect\. .*freeze.*audit trail/,
  );
  await assert.rejects(who.api('POST /holds', { body: { environment: 'qa' } }), problem(403, /may not freeze/));
  assert.deepEqual(await warningsOf({ environment: 'qa' }), [
    'Granted in one environment, this role does not let its holder: read the event log and the audit trail.',
  ]);
  await assert.rejects(who.api('GET /audit', {}), problem(403, /may not read/));
  assert.equal(await warningsOf({}), undefined);
});

test('the pickers of a new entity offer only the domains and products that the catalog would let it into', async () => {
  const seller = await actAs(platform, 'user:seller');
  async function offered(who, kind) {
    const source = { from: 'catalog', where: { kind }, as: 'ref', usable: true };
    return (await who.api('POST /forms/options', { body: { source } })).items.map(({ value }) => value).sort();
  }
  assert.deepEqual(await offered(seller, 'domain'), ['domain:sales']);
  assert.deepEqual(await offered(seller, 'system'), ['system:sales.orders.1']);
  assert.deepEqual(await offered(platform, 'domain'), ['domain:empty', 'domain:finance', 'domain:sales']);
  await grant({ subject: seller.ref, domain: 'empty' });
  assert.deepEqual(await offered(seller, 'domain'), ['domain:empty', 'domain:sales']);

  const wanted = {
    'sales.new.0': true,
    'sales.orders.1': true,
    'empty.new.0': true,
    'sales.leads.0': false,
    'sales.leads.1': false,
    'finance.new.0': false,
  };
  for (const [product, isAdmitted] of Object.entries(wanted))
    assert.deepEqual(await seller.api('POST /forms/admission', { body: { product } }), { isAdmitted }, product);
});

test('the audit trail says what a UUID stands for, and finds by name', async (t) => {
  const { adapter } = await scene(t);
  const team = newTeam(adapter.id);
  await add(
    writeFiles({
      'catalog-info.yaml': [team.domain(), team.system({ name: 'Quarterly 100% Widgets' }), team.component('a')],
    }),
  );
  const plan = await api('POST /plans', { wait: 60, body: { product: team.id, environment: 'development' } });
  const find = async (query) => (await api('GET /audit', query)).items;

  const found = await find({ search: 'quarterly 100%', type: 'plan' });
  assert.deepEqual(
    found.map(({ type, subject }) => [type, subject]),
    [
      ['plan.validated', plan.id],
      ['plan.created', plan.id],
    ],
  );
  assert.deepEqual(found[0].about, { product: team.id.toLowerCase(), environment: 'development' });
  assert.deepEqual(await find({ search: 'quarterly%widgets' }), []);
  const hasPlatform = async (query) => (await find(query)).some(({ actor }) => actor === 'system:meshwright');
  assert.deepEqual([await hasPlatform({}), await hasPlatform({ withoutPlatform: true })], [true, false]);

  await (await actAs(platform, 'user:analyst')).api('POST /tokens', { body: { name: 'Nightly export' } });
  for (const search of ['LINDQVIST', 'nightly', 'token created'])
    assert.deepEqual(
      (await find({ search, type: 'token', actor: 'user:analyst' })).map(({ about }) => about.name),
      ['Nightly export'],
    );
});

test('the command line warns of an unknown name beside its answer, and searches the audit trail', async () => {
  const cli = (...args) => meshwright(args, { MESHWRIGHT_URL: platform.url, MESHWRIGHT_TOKEN: platform.token });

  const { code, value, stderr } = await cli('role', 'grant', 'reporter', 'group:selers', '--json');
  assert.deepEqual([code, value.status], [0, 'granted']);
  assert.match(stderr, /warning: reporter for group:selers: .* Did you mean group:sellers\?/);

  const found = (await cli('audit', '--search', 'Reporter', '--json')).value;
  assert.deepEqual(
    found.map(({ type, data }) => [type, data.role]),
    [['role.granted', 'reporter']],
  );
});
