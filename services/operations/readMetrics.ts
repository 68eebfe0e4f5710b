import { Gauge, Registry } from 'prom-client';
import { processMetrics } from '../../clients/telemetry/metrics.js';
import { type Actor, authorize } from '../../core/identity/rights.js';
import type { Context } from '../context.js';
import { countJobs } from '../jobs/backlog.js';
import { ACTIVE } from '../provisioning/deployments/rows.js';
import { withinTime } from './withinTime.js';

type Counts = { status: string; _count: number }[];

/** In Prometheus's text format: this process's own, and then those of the database, which are the same on every node. */
export async function readMetrics(context: Context, actor: Actor): Promise<string> {
  authorize(actor, 'operations.monitor');
  const figures = databaseMetrics(context).catch((error: unknown) => {
    context.log.warn({ err: error }, 'The metrics of the database could not be read');
  });
  const read = await withinTime(context.settings.limits.healthTime, figures);
  const registry = new Registry();
  const help = 'Whether the figures of the database could be read';
  new Gauge({ name: 'meshwright_database_up', help, registers: [registry] }).set(read ? 1 : 0);
  return (await processMetrics()) + (await registry.metrics()) + (read ?? '');
}

async function databaseMetrics(context: Context): Promise<string> {
  const registry = new Registry();
  const gauge = (name: string, help: string, labelNames: string[] = []) =>
    new Gauge({ name: `meshwright_${name}`, help, labelNames, registers: [registry] });
  for (const [name, help, counts] of await countsOf(context)) {
    const byStatus = gauge(name, help, ['status']);
    for (const { status, _count } of counts) byStatus.set({ status }, _count);
  }
  const jobs = await countJobs(context);
  const unfinishedJobs = gauge('unfinished_jobs', 'Jobs that have work left, now or later', ['name']);
  const failingJobs = gauge('failing_jobs', 'Jobs that keep failing at another system, and are tried again', ['name']);
  for (const { name, unfinished, failing } of jobs) {
    unfinishedJobs.set({ name }, unfinished);
    failingJobs.set({ name }, failing);
  }
  gauge('overdue_jobs', 'Work that was due more than a minute ago').set(
    jobs.reduce((sum, job) => sum + job.overdue, 0),
  );
  return registry.metrics();
}

async function countsOf({ db }: Context): Promise<[name: string, help: string, Counts][]> {
  const byStatus = { by: 'status', _count: true } as const;
  const unconfirmed = { status: { in: ['granting' as const, 'revoking' as const] } };
  const [units, deployments, requests, grants, contracts, holds] = await Promise.all([
    db.deploymentUnit.groupBy(byStatus),
    db.deployment.groupBy({ ...byStatus, where: ACTIVE }),
    db.accessRequest.groupBy({ ...byStatus, where: { status: 'pending' } }),
    db.grant.groupBy({ ...byStatus, where: unconfirmed }),
    db.contract.groupBy(byStatus),
    db.hold.groupBy(byStatus),
  ]);
  return [
    ['products', 'Products, once for each environment', units],
    ['deployments', 'Deployments that have not ended', deployments],
    ['access_requests', 'Requests that wait for a decision', requests],
    ['grants', 'Changes of access that no adapter has confirmed yet', grants],
    ['contracts', 'Data contracts', contracts],
    ['holds', 'Freezes, pauses and the hold of a restore', holds],
  ];
}
