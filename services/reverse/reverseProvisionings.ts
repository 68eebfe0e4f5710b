import { InputError, NotFoundError } from '../../core/errors.js';
import { type Actor, authorize } from '../../core/identity/rights.js';
import type { ReverseProvisioning, ReverseRequest } from '../../core/reverse/schemas.js';
import { formIn } from '../../core/templates/document.js';
import { textOf } from '../../core/yaml/data.js';
import type { ReverseProvisioning as Row } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { appendEvent } from '../events/events.js';
import { acceptSubmission } from '../forms/acceptSubmission.js';
import { findAdapter } from '../provisioning/adapters/registry.js';
import { failureIn } from '../provisioning/deployments/rows.js';
import { findTemplate } from './forms.js';
import { findSubject, type Subject } from './subject.js';

/** Records the question under `id`, unless that has been done before. The adapter is asked in the background. */
export async function requestReverse(
  context: Context,
  actor: Actor,
  id: string,
  request: ReverseRequest,
): Promise<void> {
  const subject = await findSubject(context, actor, request);
  const template = await findTemplate(context, subject.mesh);
  const given = request.params ?? {};
  const accepted =
    template && (await acceptSubmission(context, actor, { parameters: formIn(template), answers: given }));
  await recordReverse(context, actor, { id, subject, params: JSON.stringify(accepted?.answers ?? given) });
}

/** `params` and `updates` are JSON. With `updates`, the answer is known already. */
export async function recordReverse(
  context: Context,
  actor: Actor,
  { id, subject, params, updates }: { id: string; subject: Subject; params: string; updates?: string },
): Promise<void> {
  const { environment, mesh } = subject;
  const about = { entity: subject.member.entity.ref, product: subject.product.id, environment };
  const adapterId = textOf(mesh.infrastructureTemplateId);
  if (adapterId === undefined) {
    throw new InputError(`${about.entity} names no tech adapter`, {
      fix: 'Name one of its components, or give it a spec.mesh.infrastructureTemplateId.',
    });
  }
  await findAdapter(context, { id: adapterId, environment });

  await context.atomically(async (context) => {
    const answered = updates === undefined ? {} : { status: 'completed', updates, endedAt: new Date() };
    const sealedParams = context.keyring.seal(params);
    const data = { ...about, ...answered, id, adapterId, sealedParams, createdBy: actor.ref };
    const { count } = await context.db.reverseProvisioning.createMany({ data, skipDuplicates: true });
    if (count === 0) return;
    await appendEvent(context, { type: 'reverse-provisioning.requested', actor: actor.ref, subject: id, data: about });
    if (updates === undefined) await context.jobs.start('reverseProvision', id);
  });
}

export async function getReverse(
  context: Context,
  actor: Actor,
  { id, wait }: { id: string; wait?: number },
): Promise<ReverseProvisioning> {
  authorize(actor, 'deployments.plan', await findReverse(context, id));
  const row = await context.wakeups.watch({
    subject: id,
    seconds: wait,
    look: () => findReverse(context, id),
    isNews: ({ status }) => status !== 'running',
  });
  const { entity, product, environment, createdBy } = row;
  return {
    id,
    status: row.status as ReverseProvisioning['status'],
    entity,
    product,
    environment,
    updates: row.updates === null ? undefined : (JSON.parse(row.updates) as ReverseProvisioning['updates']),
    logs: row.logs as ReverseProvisioning['logs'],
    error: failureIn(row),
    createdBy,
    createdAt: row.createdAt.toISOString(),
  };
}

export async function findReverse({ db }: Context, id: string): Promise<Row> {
  const row = await db.reverseProvisioning.findUnique({ where: { id } });
  if (row) return row;
  throw new NotFoundError(`There is no reverse provisioning ${id}`, {
    fix: 'They are kept for 30 days. Start a new one.',
  });
}
