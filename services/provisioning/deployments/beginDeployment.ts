import { errorsIn, hasErrors } from '../../../core/findings.js';
import { errorOf } from '../../../core/provisioning/errorOf.js';
import { takesDown } from '../../../core/provisioning/goal.js';
import { refusalOf } from '../../../core/provisioning/refusalOf.js';
import type { Context } from '../../context.js';
import { trackContracts } from '../../contracts/monitor.js';
import { toJson } from '../../database/json.js';
import { loadDescriptor } from '../../deployed/descriptors.js';
import { lockUnit, productFieldsOf, refOf } from '../../deployed/units.js';
import { appendEvent } from '../../events/events.js';
import { isHeld, onDeploymentsTo, waitForHolds } from '../../holds/waitForHolds.js';
import { claimOfDescriptor, recordClaims } from '../../identity/ownership.js';
import { announceBreaks } from '../plans/acknowledge.js';
import { copyPlan } from '../plans/copyPlan.js';
import { findConsequences } from '../plans/findConsequences.js';
import { holdVerdicts, judgePlan } from '../plans/judgePlan.js';
import { approvalOf, demandForApproval } from '../plans/review.js';
import { findPlan } from '../plans/rows.js';
import { tellBrokenDependents } from '../plans/tellBrokenDependents.js';
import { validatePlan } from '../plans/validatePlan.js';
import { endDeployment } from './concludeDeployment.js';
import { latestEnrichedOf } from './latestEnrichedOf.js';
import { findDeployment } from './rows.js';

/**
 * Turns a pending deployment into a running one with its tasks, or refuses it if its plan turns out invalid, or in
 * need of an approval.
 *
 * Every deployment passes here, so here the policies have the last word, however old the plan is.
 */
export async function beginDeployment(context: Context, id: string, signal?: AbortSignal): Promise<void> {
  const deployment = await findDeployment(context, id);
  if (deployment.status !== 'pending') return;
  const { environment } = deployment.unit;
  const waiter = { key: `${deployment.unitId} to begin`, signal, unless: { cancelled: id } };
  if ((await waitForHolds(context, onDeploymentsTo(environment), waiter)) === 'given-up') return;
  await validatePlan(context, deployment.planId, signal);

  const plan = await findPlan(context, deployment.planId);
  const { unit, descriptorHash, version, calls } = plan;
  const source = descriptorHash === null ? undefined : await loadDescriptor(context, descriptorHash);
  const latestEnriched = calls.length > 0 ? await latestEnrichedOf(context, unit) : undefined;

  const isJudged = plan.operation === 'deploy' && plan.status === 'ready';
  const { verdicts, ...judged } = isJudged ? await judgePlan(context, plan) : plan;
  // Consumers come without a change of the product, so a plan that is not stale may yet have missed some.
  const { consequences, findings: objections } =
    plan.resumesId === null && (plan.operation === 'deploy' || takesDown(plan))
      ? await findConsequences(context, plan)
      : { ...plan, findings: [] };
  const findings = hasErrors(judged.findings) ? judged.findings : [...judged.findings, ...errorsIn(objections)];

  const hasToRepeat = await context.atomically(async (context) => {
    const { db, keyring } = context;
    await lockUnit(context, unit.id);
    if (!(await db.deployment.count({ where: { id, status: 'pending' } }))) return false;
    if (await isHeld(context, onDeploymentsTo(environment))) return true;
    if (isJudged && !(await holdVerdicts(context, plan, verdicts))) return true;
    const status = hasErrors(findings) ? 'invalid' : plan.status;
    if (isJudged && verdicts.length + plan.verdicts.length > 0) {
      const data = { status, findings: toJson(findings), verdicts: toJson(verdicts) };
      await db.plan.updateMany({ where: { id: plan.id }, data });
    }
    if (status !== 'ready') {
      await endDeployment(context, deployment, { status: 'refused', error: errorOf(refusalOf(findings)) });
      return false;
    }
    // Its hazards were not known if the deployment was requested while the plan was validating.
    if (approvalOf(context, plan)?.status === 'waiting') {
      const demand = demandForApproval(context, { ...plan, id: await copyPlan(context, plan) });
      await endDeployment(context, deployment, { status: 'refused', error: errorOf(demand) });
      return false;
    }

    const sealedLatestEnriched = latestEnriched && keyring.seal(latestEnriched);
    await db.deployment.updateMany({ where: { id }, data: { status: 'running', began: true, sealedLatestEnriched } });
    await db.task.createMany({ data: calls.map((call, position) => ({ ...call, position, deploymentId: id })) });
    await db.deploymentUnit.updateMany({
      where: { id: unit.id },
      data: {
        status: plan.operation === 'reconcile' ? undefined : 'deploying',
        revision: { increment: 1 },
        ...(source && { descriptorHash, version }),
      },
    });
    if (source) {
      await db.product.updateMany({ where: { id: unit.productId }, data: productFieldsOf(source.descriptor) });
      await recordClaims(context, [await claimOfDescriptor(context, source.descriptor, deployment.createdBy)]);
    }
    if (source) await trackContracts(context, unit, { descriptor: source.descriptor, isLive: false });
    await announceBreaks(context, { ...plan, consequences }, deployment.createdBy);
    await tellBrokenDependents(context, plan, deployment.createdBy);
    await appendEvent(context, {
      type: 'deployment.began',
      actor: deployment.createdBy,
      subject: id,
      data: { ...refOf(unit), tasks: calls.length },
    });
    return false;
  });
  if (hasToRepeat) await beginDeployment(context, id, signal);
}
