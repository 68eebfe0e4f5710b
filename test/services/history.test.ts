import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { AUDIT_FILTERS, fillWithPast, sweepOf } from '../../bench/history/past.js';
import { readConfig } from '../../runtime/config/readConfig.js';
import { createLog } from '../../runtime/createLog.js';
import { openContext } from '../../runtime/openContext.js';
import { createTeardown } from '../../runtime/teardown.js';
import { listAudit } from '../../services/events/audit.js';
import { listEvents } from '../../services/events/events.js';
import { listResults } from '../../services/governance/results.js';
import { listGrants, listRequests } from '../../services/grants/readAccess.js';
import { actorFor } from '../../services/identity/actorFor.js';
import { listNotifications } from '../../services/notifications/inbox.js';
import { readMetrics } from '../../services/operations/readMetrics.js';
import { listDeployments } from '../../services/provisioning/deployments/readDeployments.js';
import { listPlans } from '../../services/provisioning/plans/readPlans.js';
import { listUnits } from '../../services/provisioning/units/units.js';
import { listRuns, listWorkloads } from '../../services/runs/readRuns.js';
import { listRuns as listTemplateRuns } from '../../services/templates/readRuns.js';
import { newDatabase, newFile, newFolder, temporalAddress } from '../support/backends.js';

const EVENTS = 20_000;
/** Half of the smallest table that grows. */
const MANY = EVENTS / 20;

const databaseUrl = await newDatabase();
await fillWithPast(databaseUrl, EVENTS);
const { log } = createLog('error');
const teardown = createTeardown(log);
after(teardown.run);
const retention = { logs: '90d', results: '90d', notifications: '90d', events: '90d', plans: '90d' };
const config = await readConfig(newFile('config.yaml', { retention, approvals: { environments: ['production'] } }), {});
const backends = { databaseUrl, temporal: { connection: { address: temporalAddress }, namespace: 'default' } };
const { context } = await openContext(config, backends, { folder: newFolder(), log, teardown });

async function personWith(subject, ...roles) {
  await context.db.roleAssignment.createMany({
    data: roles.map((role) => ({ subject, role, domain: '', product: '', environment: '' })),
  });
  return actorFor(context, subject);
}
const auditor = await personWith('user:default/auditor', 'governance', 'monitor');
const newcomer = await personWith('user:default/newcomer', 'developer');

/** Rows of tables and entries of indexes alike. */
async function countReads({ db }) {
  const rows = await db.$queryRaw`
    SELECT relname::text, pg_stat_get_xact_tuples_returned(oid)::int AS count FROM pg_class
    WHERE relnamespace = current_schema()::regnamespace AND relkind IN ('r', 'i')`;
  return new Map(rows.map(({ relname, count }) => [relname, count]));
}

/** Names each piece of work that reads many rows of one table. */
async function findGreedy(works) {
  const greedy = [];
  for (const [name, work] of Object.entries(works)) {
    await context.atomically(async (context) => {
      await context.db.$executeRaw`SET LOCAL max_parallel_workers_per_gather = 0`;
      // Or else it would be right to read a table of this size whole, for ten rows.
      await context.db.$executeRaw`SET LOCAL random_page_cost = 1.1`;
      const before = await countReads(context);
      await work(context);
      for (const [table, count] of await countReads(context))
        if (count - before.get(table) > MANY) greedy.push(`${name}: ${count - before.get(table)} of ${table}`);
    });
  }
  return greedy;
}

test('no chore of the sweeper reads a table that grows, and neither do the metrics', async () => {
  const chores = sweepOf(context).map(([name], index) => [name, (context) => sweepOf(context)[index][1]()]);
  const metrics = async (context) => assert.match(await readMetrics(context, auditor), /database_up 1/);
  assert.deepEqual(await findGreedy({ ...Object.fromEntries(chores), metrics }), []);
});

test('nor does a list, whether its reader sees all of it or nothing', async () => {
  const lists = {
    units: [listUnits],
    plans: [listPlans],
    'waiting plans': [listPlans, { waiting: true }],
    deployments: [listDeployments],
    'deployments elsewhere': [listDeployments, { environment: 'qa' }],
    requests: [listRequests],
    'own requests': [listRequests, { mine: true }],
    'waiting requests': [listRequests, { waiting: true }],
    grants: [listGrants],
    results: [listResults],
    "a resource's results": [listResults, { history: true, resource: 'urn:dmb:dp:past:first:0' }],
    workloads: [listWorkloads],
    runs: [listRuns],
    'failed runs': [listRuns, { status: 'failed' }],
    'template runs': [listTemplateRuns],
    notifications: [listNotifications],
    events: [listEvents],
  };
  const unlessDenied = (error) => assert.match(error.message, /may not/);
  const works = Object.entries(lists).flatMap(([name, [list, query]]) =>
    [auditor, newcomer].map((actor) => [
      `${name} for ${actor.ref}`,
      (context) => list(context, actor, { ...query, limit: 10 }).catch(unlessDenied),
    ]),
  );
  assert.deepEqual(await findGreedy(Object.fromEntries(works)), []);
});

test('nor does any filter of the audit', async () => {
  const works = Object.entries(AUDIT_FILTERS).map(([name, filter]) => [
    name,
    (context) => listAudit(context, auditor, { ...filter, limit: 10 }),
  ]);
  assert.deepEqual(await findGreedy(Object.fromEntries(works)), []);
});

test('the filters of the audit find what a reading of the whole log finds, page after page', async () => {
  // Its transaction began long before it was written.
  const at = new Date(Date.now() - 50 * 86_400_000);
  const { subject } = await context.db.event.findFirstOrThrow({ where: { actor: 'user:founder' } });
  await context.db.event.create({ data: { type: 'late.noted', actor: 'user:late', subject, data: {}, at } });
  const log = await context.db.event.findMany({ orderBy: { id: 'desc' } });
  const isOfFounder = (it) => it.actor === 'user:founder';
  const [since, until] = [-1, 1].map((hours) => new Date(+at + hours * 3_600_000));

  for (const [filter, matches] of [
    [{ actor: 'user:founder' }, isOfFounder],
    [{ type: 'waiver' }, isOfFounder],
    [{ type: 'deployment.', actor: 'user:u7' }, (it) => it.actor === 'user:u7'],
    [{ subject: 'urn:dmb:dp:past:first:0' }, isOfFounder],
    [{ since: since.toISOString(), until: until.toISOString() }, (it) => it.at >= since && it.at < until],
    [{ search: 'FOUNDER' }, isOfFounder],
    [{ search: 'waiver granted' }, isOfFounder],
    [{ search: 'ionee' }, (it) => isOfFounder(it) || it.actor === 'user:late'],
    [{ search: 'past:first', outcome: 'succeeded' }, (it) => it.actor === 'user:late'],
    [{ search: subject.slice(0, 8) }, (it) => it.subject === subject],
  ]) {
    const found = [];
    let cursor;
    do {
      const page = await listAudit(context, auditor, { ...filter, cursor, limit: 25 });
      found.push(...page.items.map((it) => it.cursor));
      cursor = page.nextCursor;
    } while (cursor);
    const expected = log.filter(matches).map(({ id }) => String(id));
    assert.deepEqual([found.length > 0, found], [true, expected], JSON.stringify(filter));
  }
});
