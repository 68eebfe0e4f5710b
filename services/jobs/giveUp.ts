/** How each job ends its row once a fault of ours has kept it from going on. Each is safe to repeat. */
import type { Finding } from '../../core/findings.js';
import { platform } from '../../core/identity/rights.js';
import { errorCodes } from '../../core/provisioning/errorCodes.js';
import type { CoordinatorError } from '../../core/provisioning/protocol.js';
import type { Context } from '../context.js';
import { toJson } from '../database/json.js';
import { lockUnit } from '../deployed/units.js';
import { appendEvent, wake } from '../events/events.js';
import { endDeployment } from '../provisioning/deployments/concludeDeployment.js';
import { ACTIVE, findDeployment } from '../provisioning/deployments/rows.js';
import { endRun } from '../workloads/endRun.js';

const FIX = "See the worker's log, and try again.";

function errorFor(reason: string): CoordinatorError {
  return { code: errorCodes.internal, userMessage: reason, moreInfo: { problems: [], solutions: [FIX] } };
}

export async function giveUpPlan(context: Context, id: string, reason: string): Promise<void> {
  const plan = await context.db.plan.findFirst({ where: { id, status: 'validating' }, select: { findings: true } });
  if (!plan) return;
  const finding: Finding = { severity: 'error', code: 'plan.not-validated', message: reason, fix: FIX };
  const { count } = await context.db.plan.updateMany({
    where: { id, status: 'validating' },
    data: { status: 'invalid', findings: toJson([...(plan.findings as unknown as Finding[]), finding]) },
  });
  if (count === 0) return;
  await appendEvent(context, { type: 'plan.validated', actor: platform.ref, subject: id, data: { status: 'invalid' } });
}

/** One with tasks left is not ended, since an adapter may be at work on them. The sweeper starts it again. */
export async function giveUpDeployment(context: Context, id: string, reason: string): Promise<void> {
  const { db } = context;
  await lockUnit(context, (await findDeployment(context, id)).unitId);
  if (!(await db.deployment.count({ where: { id, ...ACTIVE, tasks: { none: ACTIVE } } }))) return;
  const deployment = await findDeployment(context, id);
  if (deployment.began) {
    const data = { status: 'failed', revision: { increment: 1 } } as const;
    await db.deploymentUnit.update({ where: { id: deployment.unitId }, data });
  }
  await endDeployment(context, deployment, {
    status: deployment.began ? 'failed' : 'refused',
    error: errorFor(reason),
  });
}

export async function giveUpSync(context: Context, id: string, reason: string): Promise<void> {
  await context.db.$executeRaw`
    UPDATE "Location" SET completed = requested, removing = false, error = ${reason} WHERE id = ${id}::uuid`;
  await wake(context, id);
}

export async function giveUpRun(context: Context, id: string, reason: string): Promise<void> {
  const data = { status: 'failed', endedAt: new Date(), failure: { message: reason, fix: FIX, findings: [] } };
  await context.db.templateRun.updateMany({ where: { id, status: 'running' }, data });
  await wake(context, id);
}

/** A pull request stays open, and is looked for again when its target branch next moves. */
export async function giveUpChange(context: Context, id: string, reason: string): Promise<void> {
  const data = { status: 'failed', error: reason, fix: FIX };
  await context.db.fileChange.updateMany({ where: { id, status: 'applying' }, data });
  await context.db.$executeRaw`
    UPDATE "FileChange" c SET "checkedCommit" = l.commits ->> c.origin FROM "Location" l
    WHERE c.id = ${id}::uuid AND c.status = 'opened' AND l.id = c."locationId" AND l.commits ->> c.origin IS NOT NULL`;
  await wake(context, id);
}

/** With no instance left to work on, the sweeper's next start concludes it. */
export async function giveUpUpgrade({ db }: Context, id: string, reason: string): Promise<void> {
  const change = { status: { in: ['proposed', 'applying'] } };
  const unapplied = [{ changeId: null }, { upgrade: { way: { not: null } }, change }];
  await db.upgradeItem.updateMany({ where: { upgradeId: id, error: null, OR: unapplied }, data: { error: reason } });
}

export async function giveUpEvaluation(context: Context, id: string, reason: string): Promise<void> {
  const data = { status: 'failed', result: { error: reason } };
  await context.db.evaluation.updateMany({ where: { id, status: 'running' }, data });
  await wake(context, id);
}

export async function giveUpDriftCheck(context: Context, id: string, reason: string): Promise<void> {
  const data = { status: 'unknown', reason, endedAt: new Date() };
  await context.db.driftCheck.updateMany({ where: { id, status: 'checking' }, data });
  await wake(context, id);
}

export async function giveUpReverse(context: Context, id: string, reason: string): Promise<void> {
  const data = { status: 'failed', error: toJson(errorFor(reason)), token: null, endedAt: new Date() };
  await context.db.reverseProvisioning.updateMany({ where: { id, status: 'running' }, data });
  await wake(context, id);
}

export async function giveUpWorkloadRun(context: Context, id: string, reason: string): Promise<void> {
  const run = await context.db.run.findUnique({ where: { id }, select: { deadline: true } });
  if (run) await endRun(context, id, { status: run.deadline ? 'unknown' : 'failed', error: errorFor(reason) });
}
