/** Starting, retrying and cancelling the runs of templates. */
import { ConflictError } from '../../core/errors.js';
import { type Actor, authorize } from '../../core/identity/rights.js';
import { formIn } from '../../core/templates/document.js';
import type { RunRequest, StepState } from '../../core/templates/schemas.js';
import { partSecrets } from '../../core/templates/secrets.js';
import { Prisma } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { toJson } from '../database/json.js';
import { appendEvent } from '../events/events.js';
import { appendLines } from './openJournal.js';
import { prepareRun, waitingSteps } from './prepareRun.js';
import { findRun } from './readRuns.js';
import { keepVersion } from './versions.js';

/** After that, a run's secrets are dropped. */
const RETRY_WITHIN = 7 * 24 * 3_600_000;

export async function startRun(context: Context, actor: Actor, id: string, request: RunRequest): Promise<void> {
  // A repeated request would by now find its own name taken.
  if (await context.db.templateRun.findUnique({ where: { id }, select: { id: true } })) return;
  const { template, given } = await prepareRun(context, actor, request);
  const { digest, entity, version } = template;
  await keepVersion(context, template);
  const data = {
    id,
    digest,
    answers: JSON.stringify(partSecrets(formIn(entity), given.answers).open),
    sealed: context.keyring.seal(JSON.stringify(given)),
    steps: toJson(waitingSteps(template)),
    createdBy: actor.ref,
  };
  await context.atomically(async (context) => {
    if ((await context.db.templateRun.createMany({ data, skipDuplicates: true })).count === 0) return;
    const about = { template: entity.ref, version };
    await appendEvent(context, { type: 'template-run.started', actor: actor.ref, subject: id, data: about });
    await context.jobs.start('runTemplate', id);
  });
}

/** Goes on from the step that failed, with the same version and answers, and the rights of whoever started the run. */
export async function retryRun(context: Context, actor: Actor, id: string): Promise<void> {
  authorize(actor, 'catalog.add');
  const { status, attempt, sealed, steps } = await findRun(context, actor, id);
  const reopened = (steps as StepState[]).map((step) =>
    step.status === 'failed' || step.status === 'running' ? { ...step, status: 'waiting' } : step,
  );
  await context.atomically(async (context) => {
    const { count } = await context.db.templateRun.updateMany({
      where: { id, attempt, status: { in: ['failed', 'cancelled'] }, sealed: { not: null } },
      data: { status: 'running', attempt: attempt + 1, endedAt: null, failure: Prisma.DbNull, steps: toJson(reopened) },
    });
    if (count === 0) {
      const isTooLate = sealed === null && status !== 'succeeded';
      const reason = isTooLate ? 'ended more than a week ago' : status === 'succeeded' ? 'has succeeded' : 'is running';
      throw new ConflictError(`The run ${id} ${reason}`, { fix: 'Only a recent one that failed can be retried.' });
    }
    await appendLines(context, id, [{ level: 'info', message: `${actor.ref} started attempt ${attempt + 1}` }]);
    await appendEvent(context, { type: 'template-run.retried', actor: actor.ref, subject: id, data: { attempt } });
    await context.jobs.start('runTemplate', id);
  });
}

/** A step that has begun is heard out. What it published stays. */
export async function cancelRun(context: Context, actor: Actor, id: string): Promise<void> {
  await findRun(context, actor, id);
  await context.atomically(async (context) => {
    const data = { status: 'cancelled', endedAt: new Date() };
    const { count } = await context.db.templateRun.updateMany({ where: { id, status: 'running' }, data });
    if (count === 0) throw new ConflictError(`The run ${id} has ended already`);
    await appendLines(context, id, [
      { status: 'cancelled', level: 'warning', message: `${actor.ref} cancelled the run` },
    ]);
    await appendEvent(context, { type: 'template-run.cancelled', actor: actor.ref, subject: id, data: {} });
  });
}

export async function sweepRuns({ db }: Context): Promise<void> {
  const where = { sealed: { not: null }, endedAt: { lt: new Date(Date.now() - RETRY_WITHIN) } };
  await db.templateRun.updateMany({ where, data: { sealed: null } });
}
