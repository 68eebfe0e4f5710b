import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { Client, Connection } from '@temporalio/client';
import { parse } from 'yaml';
import { serveEngine } from '../../../adapters-sdk/index.js';
import { byProduct, tally } from '../../../core/governance/byProduct.js';
import { describeImpact } from '../../../core/governance/describeImpact.js';
import { eventually, sql, temporalAddress } from '../../support/backends.js';
import { catalogOf, entity, newTeam, writeFiles } from '../../support/entities.js';
import { FAILED } from '../../support/fakeAdapter.js';
import { startFakeService } from '../../support/fakeService.js';
import { actAs } from '../../support/people.js';
import { problem, startPlatform } from '../../support/platform.js';

const guarded = await startFakeService({ after }, ({ headers }) => [500, { error: `I got ${headers.authorization}` }]);
const platform = await startPlatform(
  { policyTime: '4s' },
  { governance: { credentials: [{ url: `${guarded.url}/ours`, headers: { Authorization: 'Bearer s3cret-token' } }] } },
);
const { api, http, scene, plan, run, deploy, operate } = platform;
const EUROPE = { cueScript: 'specific: region!: =~"^eu-"', selector: { kind: 'storage' } };
const [inEurope, inAmerica] = ['eu-1', 'us-1'].map((region) => ({ store: { specific: { region } } }));
const BASE = '/governance-platform/v1/computational-governance';

let added = 0;
async function policy(t, rule, status = 'enabled') {
  const { id, name } = await api('POST /policies', { body: { name: `policy ${++added}`, status, rule } });
  const change = (body) => api('PATCH /policies/:policy', { policy: id, body });
  t.after(() => change({ status: 'disabled' }));
  const results = async (query = {}) => (await api('GET /policy-results', { policy: id, ...query })).items;
  return { id, name, change, results };
}
const summary = ({ status, verdicts }) => [status, ...verdicts.map(({ outcome, effect }) => `${outcome} ${effect}`)];

test('an enabled policy blocks, one in grace warns, and a draft says nothing', async (t) => {
  const { product } = await scene(t);
  const { change } = await policy(t, EUROPE, 'draft');
  const bad = product.version(inAmerica);
  assert.deepEqual(summary(await plan(bad)), ['ready']);
  await change({ status: 'grace' });
  assert.deepEqual(summary(await plan(bad)), ['ready', 'failed warns']);
  await change({ status: 'enabled' });
  const blocked = await plan(bad);
  assert.deepEqual(summary(blocked), ['invalid', 'failed blocks']);
  assert.match(blocked.findings[0].message, /:store: specific.region is "us-1", but must be text that matches/);
  await assert.rejects(run(blocked), problem(400, /us-1/));
  assert.deepEqual(summary(await plan(product.version(inEurope))), ['ready', 'passed none']);
  assert.deepEqual(summary(await plan(product.version({ job: { kind: 'workload' } }))), [
    'ready',
    'not-applicable none',
  ]);
  assert.equal((await change({ rule: { ...EUROPE, environments: ['qa'] } })).version, 2);
  assert.deepEqual(summary(await plan(bad)), ['ready']);
  await assert.rejects(change({ rule: EUROPE, version: 1 }), problem(409, /has changed/));
  await assert.rejects(change({ status: 'draft' }), problem(409, /Disable/));
});

test('a grace with an end warns until then, and is enforced with an event', async (t) => {
  const { product } = await scene(t);
  const { id, change } = await policy(t, EUROPE, 'draft');
  const graceUntil = '2130-03-01T09:00:00.000Z';
  await assert.rejects(change({ graceUntil }), problem(400, /Only grace has an end/));
  await assert.rejects(change({ status: 'grace', graceUntil: '2020-01-01T00:00:00Z' }), problem(400, /future/));
  assert.equal((await change({ status: 'grace', graceUntil: '2130-03-01T10:00:00+01:00' })).graceUntil, graceUntil);
  const warned = await plan(product.version(inAmerica));
  assert.deepEqual([...summary(warned), warned.verdicts[0].graceUntil], ['ready', 'failed warns', graceUntil]);
  assert.match(warned.findings[0].message, /enforced from 2130-03-01 09:00 UTC/);
  assert.equal((await change({ rule: { ...EUROPE, description: 'Edited' } })).graceUntil, graceUntil);
  assert.equal((await change({ graceUntil: null })).graceUntil, undefined);

  await change({ graceUntil: new Date(Date.now() + 1500).toISOString() });
  await eventually(async () => (await api('GET /policies/:policy', { policy: id })).status === 'enabled');
  const { items } = await api('GET /events', { subject: id });
  const ends = items.filter(({ data }) => data.before === 'grace' && data.state === 'enabled');
  assert.deepEqual(
    ends.map(({ type, actor }) => [type, actor]),
    [['policy.changed', 'system:meshwright']],
  );
  assert.equal((await run(warned)).status, 'refused');
  assert.equal((await change({ status: 'grace' })).graceUntil, undefined);
});

test('a policy on an unknown domain is accepted with a warning, and a waiver for an unknown product is refused', async (t) => {
  const team = newTeam();
  await catalogOf(platform).add(writeFiles({ 'catalog-info.yaml': [team.domain(), team.system()] }));
  const [domain, ...rest] = team.id.split(':').slice(3);
  const { name, change } = await policy(t, EUROPE, 'draft');
  const warnings = [`Meshwright knows no domain "${domain}x". Did you mean "${domain}"?`];
  assert.deepEqual(
    (await change({ rule: { ...EUROPE, domains: [domain.toUpperCase(), `${domain}x`] } })).warnings,
    warnings,
  );
  assert.deepEqual((await api('GET /policies', {})).items.find((it) => it.name === name).warnings, warnings);
  assert.equal((await change({ rule: { ...EUROPE, domains: [domain] } })).warnings, undefined);

  const waive = (product) => api('POST /waivers', { body: { policy: name, product, reason: 'Soon', ttl: '1d' } });
  const [right, wrong] = [domain, `${domain}x`].map((it) => [it, ...rest].join('.'));
  assert.equal((await waive(right)).status, 'active');
  await assert.rejects(waive(wrong), problem(404, /is not in the catalog/));
});

test('a product in two environments counts once, an outage is no pass, and figures follow a status or a waiver', async (t) => {
  const { product, adapter } = await scene(t);
  await api('POST /adapters', { body: { id: adapter.id, environment: 'qa', url: adapter.url } });
  const descriptor = product.version({ a: {} }, { kind: 'twice' });
  await deploy(descriptor);
  await deploy({ ...descriptor, environment: 'qa' });
  const engine = await startFakeService(t, () => [500, { error: 'Out of order' }]);
  const { id, name, change, results } = await policy(t, { externalUrl: engine.url, resourceType: 'twice' }, 'draft');
  const preview = async () => describeImpact(await api('POST /policy-previews', { wait: 60, body: { policy: id } }));
  assert.equal(await preview(), 'The engine gave no answer for 1 of 1 product, so the impact is not known.');
  engine.answer = () => ({ satisfiesPolicy: false, errors: ['No'] });
  assert.equal(await preview(), '1 of 1 product would newly fail.');

  async function standing() {
    const products = byProduct((await api('GET /compliance', {})).items);
    const { at, ...onHome } = (await api('GET /trends/compliance', {})).history.at(-1);
    assert.deepEqual(onHome, tally(products));
    return products.filter((it) => it.product === product.id).map((it) => `${it.status} in ${it.environments.length}`);
  }
  await change({ status: 'enabled' });
  await api('POST /policies/:policy/runs', { policy: id, wait: 60 });
  assert.deepEqual(await standing(), ['violating in 2']);
  const waiver = await api('POST /waivers', { body: { policy: name, product: product.id, reason: 'Soon', ttl: '1d' } });
  assert.deepEqual(await standing(), ['waived in 2']);
  await api('DELETE /waivers/:id', { id: waiver.id });
  assert.deepEqual(await standing(), ['violating in 2']);
  await change({ status: 'disabled' });
  assert.deepEqual(await standing(), ['unchecked in 2']);

  let resolve;
  const answer = new Promise((it) => (resolve = it));
  engine.answer = () => answer;
  await change({ status: 'grace' });
  assert.deepEqual(await results(), [], 'what was said before the pause does not come back');
  resolve({ satisfiesPolicy: true });
  await eventually(async () => (await results()).filter(({ outcome }) => outcome === 'passed').length === 2);
});

test('no stored plan, resume or Witboost route gets around a later policy, while rollback and undeploy do', async (t) => {
  const { product, adapter } = await scene(t);
  await deploy(product.version(inAmerica));
  adapter.answer = ({ operation }) => (operation === 'provision' ? FAILED : undefined);
  const next = product.version({ store: { specific: { region: 'us-2' } } });
  await deploy(next);
  adapter.answer = () => undefined;
  const stored = await plan(next);
  await policy(t, EUROPE);
  adapter.calls.length = 0;

  const refused = await run(stored);
  assert.deepEqual([refused.status, /us-2/.test(JSON.stringify(refused.error))], ['refused', true]);
  await assert.rejects(operate('resume', product), problem(400, /us-2/));
  const { body } = await http('POST', '/datamesh.provisioningcoordinator/v1/deploy', {
    descriptor: JSON.stringify(next),
  });
  await platform.unit(product);
  assert.deepEqual(adapter.got('provision'), [], JSON.stringify(body));

  const rollback = await api('POST /plans', { body: { operation: 'rollback', ...product.ref } });
  assert.deepEqual(summary(rollback), ['ready', 'failed warns']);
  assert.equal((await run(rollback)).status, 'succeeded');
  assert.equal((await operate('undeploy', product)).status, 'succeeded');
});

test('a policy that compares sees what is really deployed, also after a failure', async (t) => {
  const { product, adapter } = await scene(t);
  await policy(t, {
    strategy: 'previous_vs_current',
    selector: {},
    cueScript: 'original: specific: size: int\ncurrent: specific: size: >=original.specific.size',
  });
  const sized = (a, b) => product.version({ a: { specific: { size: a } }, b: { specific: { size: b } } });
  assert.deepEqual(summary(await plan(sized(5, 5))), ['ready', 'not-applicable none']);
  await deploy(sized(5, 5));
  adapter.answer = ({ operation, name }) => (operation === 'provision' && name === 'b' ? FAILED : undefined);
  await deploy(sized(9, 9));
  const { findings } = await plan(sized(7, 7));
  assert.deepEqual(
    findings.map(({ message }) =>
      /:(\w): current.specific.size is 7, but must be at least (\d)/.exec(message).slice(1),
    ),
    [['a', '9']],
  );
});

test('a waiver exempts one product from one policy, until it ends', async (t) => {
  const { product } = await scene(t);
  const { product: other } = await scene(t);
  const { name } = await policy(t, EUROPE);
  await plan(product.version(inAmerica));
  const body = { policy: name, product: product.id, reason: 'It moves in March', ttl: '1d' };
  await assert.rejects((await actAs(platform)).api('POST /waivers', { body }), problem(403, /waive/));
  const waiver = await api('POST /waivers', { body });
  const waived = await plan(product.version(inAmerica));
  assert.deepEqual(
    [...summary(waived), waived.verdicts[0].waiver.approvedBy],
    ['ready', 'failed waived', 'user:admin'],
  );
  assert.equal((await plan(other.version(inAmerica))).status, 'invalid');
  await sql(platform.databaseUrl, 'UPDATE "Waiver" SET "expiresAt" = now() WHERE id = $1', [waiver.id]);
  assert.equal((await run(waived)).status, 'refused');
});

test("a remote engine gets Witboost's request, and no answer is an error that blocks", async (t) => {
  const { product } = await scene(t);
  const engine = await startFakeService(t);
  await policy(t, { externalUrl: `${engine.url}/rules/`, resourceType: 'remote' });
  const descriptor = product.version({ a: {} }, { kind: 'remote' });
  for (const [answer, verdict, text] of [
    [{ satisfiesPolicy: true, errors: ['noted'] }, 'passed none', 'noted'],
    [{ satisfiesPolicy: false, errors: [], details: { line: 67 } }, 'failed blocks', '"line":67'],
    [[500, { error: 'Out of order' }], 'error blocks', '500: Out of order'],
    [{ errors: [] }, 'error blocks', 'satisfiesPolicy is missing'],
    [new Promise(() => {}), 'error blocks', 'no answer came in 4s'],
  ]) {
    engine.answer = () => answer;
    const planned = await plan(descriptor);
    assert.equal(summary(planned)[1], verdict);
    assert(JSON.stringify(planned.verdicts).includes(text), JSON.stringify(planned.verdicts));
  }
  const { path, body } = engine.calls[0];
  assert.deepEqual(
    [path, { ...body, content: parse(body.content) }],
    ['/rules/v1/evaluate', { resourceId: product.id, resourceType: 'remote', content: descriptor }],
  );
});

test('credentials go only to their URL and are never shown, and a prompt with no engine is an error', async (t) => {
  const { product } = await scene(t);
  await deploy(product.version({ a: {} }));
  const reasonOf = async (rule) => (await api('POST /policy-trials', { body: { ...product.ref, rule } })).reason;
  assert.match(await reasonOf({ externalUrl: `${guarded.url}/ours/v1/evaluate` }), /I got \[redacted\]$/);
  assert.match(await reasonOf({ externalUrl: `${guarded.url}/ours-not` }), /I got undefined$/);
  assert.match(await reasonOf({ prompt: 'Be kind' }), /governance.promptEngine is not set/);
});

test('a metric runs on a Temporal schedule, keeps its history, and is graded by its thresholds', async (t) => {
  const { product } = await scene(t);
  await deploy(product.version({ a: {} }, { kind: 'measured' }));
  const values = [1, 15];
  const engine = await serveEngine(({ descriptor }) => (descriptor.id === product.id ? (values.shift() ?? 30) : 0), {
    port: 0,
  });
  t.after(engine.close);
  const thresholds = [{ above: 10, severity: 'warning' }, { above: 20 }];
  const { id, results, change } = await policy(t, {
    type: 'metric',
    externalUrl: engine.url,
    schedule: '1s',
    resourceType: 'measured',
    thresholds,
  });

  const history = await eventually(() =>
    results({ history: true }).then((it) => it.some(({ value }) => value === 30) && it),
  );
  const graded = new Map(
    history.map(({ value, outcome, severity }) => [value, outcome === 'passed' ? outcome : severity]),
  );
  assert.deepEqual([...graded].reverse(), [
    [1, 'passed'],
    [15, 'warning'],
    [30, 'error'],
  ]);
  assert.equal((await results()).length, 1);
  assert.equal((await api('GET /compliance', {})).items.find((it) => it.product === product.id).status, 'violating');
  assert.equal(
    (await api('GET /events', { subject: product.id })).items.filter(({ type }) => type === 'policy.violated').length,
    1,
  );

  const connection = await Connection.connect({ address: temporalAddress });
  t.after(() => connection.close());
  const exists = () =>
    new Client({ connection }).schedule
      .getHandle(`runPolicy-${id}`)
      .describe()
      .then(Boolean, () => false);
  assert(await exists());
  await change({ status: 'disabled' });
  await eventually(async () => !(await exists()), 'the end of the schedule');
});

test('a resolver lists what to judge, page by page, and its outage is an error', async (t) => {
  const all = Array.from({ length: 7 }, (_, size) => ({ id: `table-${size}`, content: `size: ${size}` }));
  const resolver = await startFakeService(t, ({ query }) => ({
    resources: all.slice(query.offset, Number(query.offset) + 3),
    page: {},
  }));
  const { id, results } = await policy(t, {
    cueScript: 'size: <5',
    resolver: resolver.url,
    resourceType: 'table',
    environments: ['qa'],
  });
  const outcomes = async () => {
    await api('POST /policies/:policy/runs', { policy: id, wait: 60 });
    return (await results())
      .map(({ outcome }) => outcome[0])
      .sort()
      .join('');
  };
  assert.equal(await outcomes(), 'ffppppp');
  assert.deepEqual(resolver.calls[0].query, { environment: 'qa', 'resource-types': 'table', offset: '0', limit: '50' });
  all.pop();
  assert.equal(await outcomes(), 'fppppp');
  resolver.answer = () => [503, {}];
  assert.equal(await outcomes(), 'eeeeee');
});

test('a preview lists who would newly fail, deployed or not, and changes nothing', async (t) => {
  const { product: a } = await scene(t);
  const { product: b } = await scene(t);
  const team = newTeam();
  await deploy(a.version({ store: { specific: { tier: 1 } } }));
  await deploy(b.version({ store: { specific: { tier: 2 } } }));
  await catalogOf(platform).add(
    writeFiles({
      'catalog-info.yaml': [
        team.domain(),
        team.system(),
        team.component('store', 'storage', { specific: { tier: 2 } }),
      ],
    }),
  );
  const ruleOf = (tier) => ({ cueScript: `specific?: tier?: !=${tier}`, selector: {} });
  const { id, results } = await policy(t, ruleOf(1));

  const { impacts } = await api('POST /policy-previews', { wait: 60, body: { policy: id, rule: ruleOf(2) } });
  assert.deepEqual(
    impacts.map(({ product, change, deployed }) => [product, change, deployed]),
    [
      [a.id, 'newly-passing', true],
      [b.id, 'newly-failing', true],
      [team.id, 'newly-failing', false],
    ],
  );
  assert.equal((await eventually(async () => (await results({ product: a.id }))[0])).outcome, 'failed');
  const [seen] = (await (await actAs(platform)).api('GET /policy-results', { product: a.id })).items;
  assert.deepEqual([seen.outcome, seen.violations], ['failed', []]);
  await operate('undeploy', a);
  await eventually(async () => (await results({ product: a.id })).length === 0);
});

test('a policy in Git has the end of its grace in its file, and is enabled once that is past', async (t) => {
  const catalog = catalogOf(platform);
  const spec = { status: 'grace', cueScript: 'a: 1', resourceType: 'dated' };
  const files = (graceUntil) => ({ 'catalog-info.yaml': entity('Policy', 'dated', { ...spec, graceUntil }) });
  const folder = writeFiles(files('2130-03-01'));
  const location = await catalog.add(folder);
  t.after(() => catalog.remove(location));
  const read = () => api('GET /policies/:policy', { policy: 'dated' });
  assert.equal((await read()).graceUntil, '2130-03-01T00:00:00.000Z');
  writeFiles(files('March'), folder);
  assert.match((await catalog.sync(location)).findings[0].message, /no day or time/);
  writeFiles(files('2020-03-01'), folder);
  await catalog.sync(location);
  assert.equal((await read()).status, 'enabled');
});

test('a policy in Git follows its files, and keeps its last good version', async () => {
  const catalog = catalogOf(platform);
  const badges = (history, lifecycle) =>
    `![a](https://x.test/badge/HISTORY-${history}-red) ![b](https://x.test/badge/LIFECYCLE-${lifecycle}-red)`;
  const folder = writeFiles({
    'catalog-info.yaml': entity('Policy', 'from-git', { status: 'enabled', record: 'topic', resourceType: 'kept' }),
    'topic/0001-one.md': `# One\n${badges('NEW', 'APPROVED')}\n## Context`,
    'topic/0001-one.cue': 'a: 1',
    'topic/0002-two.md': `# Two\n${badges('SUPERCEDES', 'DRAFT')} [0001](0001-one.md)`,
    'topic/0002-two.cue': 'a: 2',
  });
  const state = async () => {
    const { status, version, rule, record } = await api('GET /policies/:policy', { policy: 'from-git' });
    return [status, version, rule.cueScript, record.title];
  };
  const location = await catalog.add(folder);
  assert.deepEqual(await state(), ['enabled', 1, 'a: 1', 'One']);
  const { items } = await api('GET /policies/:policy/records', { policy: 'from-git' });
  assert.deepEqual([items[1].history, items[1].lifecycle, items[1].related], ['supersedes', 'draft', ['0001-one.md']]);
  await assert.rejects(
    api('PATCH /policies/:policy', { policy: 'from-git', body: { status: 'disabled' } }),
    problem(409, /Git/),
  );
  const { findings } = await plan({
    id: 'urn:dmb:dp:test:kept:0',
    name: 'Kept',
    kind: 'kept',
    version: '0.1.0',
    environment: 'qa',
    a: 3,
    components: [],
  });
  assert.match(findings.at(-1).fix, /"One": http.*\/policies\/from-git\/record/);

  writeFiles({ 'topic/0002-two.md': `# Two\n${badges('SUPERCEDES', 'APPROVED')} [0001](0001-one.md)` }, folder);
  await catalog.sync(location);
  writeFiles({ 'topic/0002-two.cue': '\na: b' }, folder);
  const [fault] = (await catalog.sync(location)).findings;
  assert.deepEqual(
    [fault.file.endsWith('0002-two.cue'), fault.line, await state()],
    [true, 2, ['enabled', 2, 'a: 2', 'Two']],
  );
  await catalog.remove(location);
  assert.equal((await state())[0], 'disabled');
});

for (const [rule, pattern] of [
  [{ cueScript: 'a: b' }, /does not compile/],
  [{}, /no engine/],
  [{ type: 'metric', cueScript: 'a: 1' }, /remote engine/],
  [{ cueScript: 'a: 1', schedule: '61 * * * *' }, /no schedule/],
  [{ cueScript: 'a: 1', environments: ['prodction'] }, /Did you mean/],
  [{ externalUrl: 'http://me:pw@localhost' }, /no password/],
  [{ trigger: 'passive', timing: 'deployment' }, /run-time/],
]) {
  test(`a rule is refused: ${pattern}`, () =>
    assert.rejects(api('POST /policies', { body: { name: 'bad', rule } }), problem(400, pattern)));
}

test("Witboost's routes list policies, evaluate descriptors and take results", async (t) => {
  const { product } = await scene(t);
  const active = await policy(t, EUROPE, 'grace');
  const passive = await policy(t, { trigger: 'passive' });
  const listed = await http(
    'GET',
    `${BASE}/policies?status=enabled,grace&trigger=active&limit=200&sort-by=name&sort-order=asc`,
  );
  assert.deepEqual(
    [listed.body.data.map(({ id, engine }) => [id, engine]), listed.body.meta],
    [[[active.id, 'cue']], { pagination: { limit: 200, offset: 0, total: 1 } }],
  );

  const descriptor = JSON.stringify(product.version(inAmerica));
  const started = await http('POST', `${BASE}/evaluate`, {
    id: product.id,
    environment: 'qa',
    resourceType: 'dataproduct',
    descriptor,
    labels: [],
  });
  const report = await eventually(() =>
    http('GET', `${BASE}/evaluation-reports/${started.body.reportId}`).then(
      ({ body }) => body.status === 'completed' && body,
    ),
  );
  const [{ outcome, governanceEntityId, result }] = report.evaluationResults;
  assert.deepEqual(
    [started.status, outcome, governanceEntityId, result.satisfiesPolicy, result.isError],
    [202, 'warning', active.id, false, false],
  );

  const send = ({ id }, satisfiesPolicy) =>
    http(
      'POST',
      `/datamesh.provisioningcoordinator/v1/computational-governance/policies/${id}/evaluation-results?environment=qa`,
      [
        {
          resource: { id: product.idOf('store'), descriptor: '' },
          result: { satisfiesPolicy, details: { any: 'thing' } },
        },
      ],
    );
  assert.deepEqual(
    [(await send(passive, true)).status, (await send(passive, false)).status, (await send(active, true)).status],
    [200, 200, 400],
  );
  assert.deepEqual(
    (await passive.results({ product: product.id })).map((it) => [it.outcome, it.details]),
    [['failed', { any: 'thing' }]],
  );
});

test('a setting opens the governance routes, and no others, and another names the engine for prompts', async (t) => {
  const engine = await startFakeService(t, () => ({ satisfiesPolicy: true, errors: [] }));
  const open = await startPlatform({}, { governance: { allowAnonymous: true, promptEngine: engine.url } });
  const statuses = [platform.url + BASE, open.url + BASE, `${open.url}/api/v1`].map(
    async (base) => (await fetch(`${base}/policies`)).status,
  );
  assert.deepEqual(await Promise.all(statuses), [401, 200, 401]);
  await open.api('POST /policies', { body: { name: 'kind', status: 'enabled', rule: { prompt: 'Be kind' } } });
  const { items } = await open.api('POST /verdicts', { body: { environment: 'qa', descriptor: 'id: a' } });
  assert.deepEqual([items[0].outcome, engine.calls[0].body.policy], ['passed', 'Be kind']);
  const { product } = await open.scene(t);
  for (const [answer, verdict, text] of [
    [{ satisfiesPolicy: false, errors: ['The description is rude'] }, 'failed blocks', /is rude/],
    [[429, { error: 'Too many requests' }], 'error blocks', /429: Too many requests/],
    ['Looks fine to me!', 'error blocks', /does not fit the protocol/],
  ]) {
    engine.answer = () => answer;
    const planned = await open.plan(product.version({ a: {} }));
    assert.deepEqual(summary(planned), ['invalid', verdict]);
    assert.match(planned.findings[0].message, text);
  }
  assert.equal(parse(engine.calls.at(-1).body.content).id, product.id);
});

test('neither --only nor a change of kind gets around a policy', async (t) => {
  const { product } = await scene(t);
  await deploy(product.version({ a: { specific: { table: 'one' } } }));
  await policy(t, { resourceType: 'dataproduct', cueScript: 'components: [...]\n_n: len(components) & !=2' });
  const statusOf = async (sketch, fields, options?) => (await plan(product.version(sketch, fields), options)).status;
  assert.equal(await statusOf({ a: {}, b: {}, c: {} }, {}, { only: ['b'] }), 'invalid');
  assert.equal(await statusOf({ a: {}, b: {} }, { kind: 'whatever' }), 'invalid');
  await policy(t, {
    strategy: 'previous_vs_current',
    selector: { kind: 'storage' },
    cueScript: 'original: _\ncurrent: specific: table: original.specific.table',
  });
  assert.equal(await statusOf({ a: { kind: 'workload', specific: { table: 'two' } } }, {}), 'invalid');
});

test('compliance over time begins with the count that held 90 days ago', async () => {
  await sql(
    platform.databaseUrl,
    `INSERT INTO "ComplianceCount" VALUES ('2020-01-01', 1, 1, 1), ('2020-02-01', 7, 2, 0)`,
  );

  const [{ at, ...counts }] = (await api('GET /trends/compliance', {})).history;
  assert.deepEqual(counts, { compliant: 7, violating: 2, other: 0 });
  assert.equal(Math.round((Date.now() - Date.parse(at)) / 86_400_000), 90);
});
