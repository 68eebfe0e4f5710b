import { ConflictError, ForbiddenError } from '../../../core/errors.js';
import { type Actor, authorize, platform } from '../../../core/identity/rights.js';
import { nameHazards } from '../../../core/provisioning/describePreview.js';
import { errorCodes } from '../../../core/provisioning/errorCodes.js';
import type { PlanSummary } from '../../../core/provisioning/schemas.js';
import type { Context } from '../../context.js';
import { lockUnit, refOf } from '../../deployed/units.js';
import { appendEvent } from '../../events/events.js';
import { findPlan, type PlanRow } from './rows.js';

type Reviewed = Pick<PlanRow, 'id' | 'unit' | 'createdBy' | 'hazards' | 'approved' | 'reviewedBy' | 'reviewNote'>;

/** Absent where none is needed. The platform's own rollbacks and repeats only finish what was approved. */
export function approvalOf({ settings: { approvals } }: Context, plan: Reviewed): PlanSummary['approval'] {
  const { approved, reviewedBy, reviewNote } = plan;
  const listed = approvals.hazards.filter((hazard) => plan.hazards.includes(hazard));
  const hazards = listed.length > 0 ? listed : undefined;
  if (approved !== null) {
    const status = approved ? 'approved' : 'rejected';
    return { status, by: reviewedBy ?? undefined, note: reviewNote ?? undefined, hazards };
  }
  const isNeeded = hazards !== undefined || approvals.environments.includes(plan.unit.environment);
  return isNeeded && plan.createdBy !== platform.ref ? { status: 'waiting', hazards } : undefined;
}

/** Every deployment passes here, whichever route asked for it. */
export function requireApproval(context: Context, plan: Reviewed): void {
  const { status = 'approved', by = '', note } = approvalOf(context, plan) ?? {};
  if (status === 'approved') return;
  if (status === 'waiting') throw demandForApproval(context, plan);
  throw new ConflictError(`${by} has rejected the plan${note ? `: ${note}` : ''}`, {
    code: errorCodes.unapproved,
    fix: 'Make a new plan.',
  });
}

export function demandForApproval(context: Context, plan: Reviewed): ConflictError {
  const hazards = approvalOf(context, plan)?.hazards;
  const why = hazards ? `Because of ${nameHazards(hazards)}` : `In ${plan.unit.environment}`;
  return new ConflictError(`${why}, a second person must approve the plan ${plan.id} before it runs`, {
    code: errorCodes.unapproved,
    fix: `Have them run "meshwright approve ${plan.id}", or approve it in the web app. Then run: meshwright deploy --plan ${plan.id}`,
  });
}

export async function reviewPlan(
  context: Context,
  actor: Actor,
  { id, approve, note }: { id: string; approve: boolean; note?: string },
): Promise<void> {
  const { unit, createdBy, sponsor, status, baseRevision } = await findPlan(context, id);
  authorize(actor, 'plans.approve', refOf(unit));
  if (!actor.ref.startsWith('user:')) throw new ForbiddenError('Only a person can review a plan, not a service');
  if (approve && [createdBy, sponsor].includes(actor.ref)) {
    throw new ForbiddenError('A plan must be approved by somebody other than its author', {
      fix: 'Ask an owner of the product or of its domain.',
    });
  }

  await context.atomically(async (context) => {
    const isOpen = status === 'ready' && (await lockUnit(context, unit.id)).revision === baseRevision;
    const where = { id, approved: null, deployment: null };
    const data = { approved: approve, reviewedBy: actor.ref, reviewNote: note };
    if (!isOpen || (await context.db.plan.updateMany({ where, data })).count === 0) {
      const reason = status === 'ready' ? (isOpen ? 'has been reviewed or run already' : 'is stale') : `is ${status}`;
      throw new ConflictError(`The plan ${id} ${reason}`);
    }
    await appendEvent(context, {
      type: approve ? 'plan.approved' : 'plan.rejected',
      actor: actor.ref,
      subject: id,
      data: { ...refOf(unit), note },
    });
  });
}
