import { ConflictError } from '../../../core/errors.js';
import { type Finding, hasErrors } from '../../../core/findings.js';
import { type Actor, authorize } from '../../../core/identity/rights.js';
import { needsAcknowledgement } from '../../../core/provisioning/brokenDependents.js';
import { takesDown } from '../../../core/provisioning/goal.js';
import { keyOf, shortNameOf } from '../../../core/urn.js';
import type { Context } from '../../context.js';
import { toJson } from '../../database/json.js';
import { lockUnit, refOf } from '../../deployed/units.js';
import { appendEvent } from '../../events/events.js';
import { findPlan, type PlanRow } from './rows.js';

const CHANGES_TOLD = 20;

/** Lets a stored plan's breaking changes through. Whatever else stands in its way stays. */
export async function acknowledgePlan(
  context: Context,
  actor: Actor,
  { id, reason }: { id: string; reason: string },
): Promise<void> {
  const { unit } = await findPlan(context, id);
  authorize(actor, 'deployments.plan', refOf(unit));
  await context.atomically(async (context) => {
    await lockUnit(context, unit.id);
    const plan = await findPlan(context, id);
    const isBlocked = plan.status === 'invalid' && plan.findings.some(needsAcknowledgement);
    if (!isBlocked || (await context.db.deployment.count({ where: { planId: id } })))
      throw new ConflictError(`The plan ${id} does not wait for an acknowledgement`, {
        fix: 'Make a new one with --acknowledge.',
      });

    const acknowledged = { by: actor.ref, reason };
    const findings = plan.findings.map((it): Finding =>
      needsAcknowledgement(it) ? { ...it, severity: 'warning', fix: undefined } : it,
    );
    const content = {
      goal: toJson({ ...plan.goal, acknowledged }),
      consequences: toJson({ ...plan.consequences, acknowledged }),
      findings: toJson(findings),
    };
    await context.db.plan.update({
      where: { id },
      data: { ...content, status: hasErrors(findings) ? 'invalid' : 'ready' },
    });
    await appendEvent(context, {
      type: 'plan.acknowledged',
      actor: actor.ref,
      subject: id,
      data: { ...refOf(unit), reason },
    });
  });
}

/** For the audit trail and for the consumers, as a deployment begins. */
export async function announceBreaks(
  context: Context,
  { id, unit, operation, descriptorHash, consequences, resumesId }: PlanRow,
  actor: string,
): Promise<void> {
  const { changes, products, holders, acknowledged } = consequences;
  const breaking = changes.filter(({ consumer }) => consumer === 'breaking');
  const isForced = takesDown({ operation, descriptorHash }) && products.length + holders.length > 0;
  if (resumesId !== null || (breaking.length === 0 && !isForced)) return;
  const told = breaking.map(({ port = '', message }) => `${shortNameOf(port)}: ${message}`);
  const untold = told.length - CHANGES_TOLD;
  const data = {
    ...refOf(unit),
    name: unit.product.name,
    operation: isForced ? 'undeploy' : operation,
    reason: acknowledged?.reason,
    acknowledgedBy: acknowledged?.by,
    ports: isForced ? undefined : [...new Set(breaking.map(({ port = '' }) => keyOf(port)))],
    text: [...told.slice(0, CHANGES_TOLD), ...(untold > 0 ? [`and ${untold} more`] : [])].join('\n'),
    // By the time that it is read, a removed port's grants have ended.
    people: holders.map(({ identity }) => identity),
  };
  await appendEvent(context, { type: 'contract.broken', actor, subject: id, data });
}
