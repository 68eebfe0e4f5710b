import type { Trigger } from '../../core/descriptors/trigger.js';
import { NotFoundError } from '../../core/errors.js';
import type { Scope } from '../../core/identity/rights.js';
import type { CoordinatorError } from '../../core/provisioning/protocol.js';
import type { WorkloadRef } from '../../core/runs/schemas.js';
import { suggest } from '../../core/suggest.js';
import { keyOf, productOfComponent } from '../../core/urn.js';
import { Prisma, type Run, type Workload } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { requireEnvironment } from '../environments.js';
import { onCallsTo, onDeploymentsTo } from '../holds/waitForHolds.js';

export type RunRow = Run & { workload: Workload };

/** The runs that have their turn or wait for it. A deployment sees to its own, and another tool to an external one. */
export const IN_QUEUE = { endedAt: null, cause: { notIn: ['deployment', 'external'] } } satisfies Prisma.RunWhereInput;

/** Whether the workload `w` is paused, or kept back by a hold. */
export const IS_STOPPED = Prisma.sql`(w."pausedAt" IS NOT NULL OR EXISTS (
  SELECT FROM "Hold" h WHERE h.status = 'restored' OR (h.environment = w.environment AND h."adapterId" IN ('', w."adapterId"))))`;

export function holdsOn({ environment, adapterId }: Workload): Prisma.HoldWhereInput {
  return { OR: [onDeploymentsTo(environment), onCallsTo(environment, [adapterId])] };
}

export function triggerOf(workload: Workload): Trigger {
  return workload.trigger as Trigger;
}

export function errorOf({ error }: Pick<Run, 'error'>): CoordinatorError | undefined {
  return (error ?? undefined) as CoordinatorError | undefined;
}

export function scopeOf({ product, environment }: Workload): Required<Scope> {
  return { product, environment };
}

export async function findWorkload(context: Context, { environment, id }: WorkloadRef): Promise<Workload> {
  const { db } = context;
  const key = keyOf(id);
  const workload = await db.workload.findFirst({ where: { environment, key, deployed: true } });
  if (workload) return workload;

  requireEnvironment(context, environment);
  const where = { environment, deployed: true, product: productOfComponent(key) ?? key };
  const ids = (await db.workload.findMany({ where, take: 20 })).map(({ externalId }) => externalId);
  const near = suggest(id, ids) ?? ids.join('", "');
  throw new NotFoundError(`No workload "${id}" is deployed in ${environment}`, {
    fix: near
      ? `Did you mean "${near}"?`
      : 'Give the whole id of a component of the kind workload, and deploy it first.',
  });
}

export async function findRun({ db }: Context, id: string): Promise<RunRow> {
  const run = await db.run.findUnique({ where: { id }, include: { workload: true } });
  if (run) return run;
  throw new NotFoundError(`There is no run ${id}`, { fix: 'List them with: meshwright runs PRODUCT --env ENV' });
}

/** Every change to a workload's runs is made under this lock. Several are taken at once, in one order. */
export async function lockWorkloads({ db }: Context, ids: string[]): Promise<void> {
  await db.$executeRaw`SELECT FROM "Workload" WHERE id = ANY(${ids}::uuid[]) ORDER BY id FOR NO KEY UPDATE`;
}

export async function lockWorkload(context: Context, id: string): Promise<Workload> {
  await lockWorkloads(context, [id]);
  return context.db.workload.findUniqueOrThrow({ where: { id } });
}
