import { hasErrors } from '../../../core/findings.js';
import { findBrokenDependents } from '../../../core/provisioning/brokenDependents.js';
import { hazardsOf } from '../../../core/provisioning/hazards.js';
import type { Context } from '../../context.js';
import { toJson } from '../../database/json.js';
import { appendEvent } from '../../events/events.js';
import { askAdapters, prepareQuestions } from './askAdapters.js';
import { askPlugins } from './askPlugins.js';
import { judgePlan } from './judgePlan.js';
import { findPlan } from './rows.js';
import { withLineage } from './withLineage.js';
import { withMissingPorts } from './withMissingPorts.js';

/** Asks the policies and the adapters about a plan that is still validating, and makes it ready or invalid. */
export async function validatePlan(context: Context, id: string, signal?: AbortSignal): Promise<void> {
  const where = { id, status: 'validating' } as const;
  if (!(await context.db.plan.count({ where }))) return;

  await context.leases.hold({ name: `plan ${id}`, signal }, async () => {
    if (!(await context.db.plan.count({ where }))) return;
    const stored = await findPlan(context, id);
    // A rollback or an undeploy waits only for its previews.
    const isDeploy = stored.operation === 'deploy';
    const plan = isDeploy ? await withMissingPorts(context, stored, signal) : stored;
    const questions = await prepareQuestions(context, plan);
    const [judged, { steps, reviewedDrops, lineage, findings: ofAdapters }, ofPlugins] = await Promise.all([
      isDeploy ? judgePlan(context, plan) : plan,
      askAdapters(context, plan, { questions, signal }),
      isDeploy ? askPlugins(context, plan, signal) : [],
    ]);
    const { consequences, findings: ofColumns } = await withLineage(context, plan, lineage);
    const findings = [
      ...judged.findings,
      ...ofAdapters,
      ...findBrokenDependents({ ...plan, steps }),
      ...ofPlugins,
      ...ofColumns,
    ];
    const status = hasErrors(findings) ? 'invalid' : 'ready';
    signal?.throwIfAborted();

    await context.atomically(async (context) => {
      const { count } = await context.db.plan.updateMany({
        where,
        data: {
          status,
          findings: toJson(findings),
          consequences: consequences.columns && toJson(consequences),
          verdicts: toJson(judged.verdicts),
          steps: steps.some((step) => step.preview ?? step.oldAdapterPreview) ? toJson(steps) : undefined,
          ...(plan !== stored && { goal: toJson(plan.goal), steps: toJson(steps), calls: toJson(plan.calls) }),
          hazards: hazardsOf({ steps, removeData: plan.goal.removeData }).map(({ hazard }) => hazard),
          sealedReviewedDrops: reviewedDrops.length > 0 ? context.keyring.seal(JSON.stringify(reviewedDrops)) : null,
        },
      });
      if (count === 0) return;
      await appendEvent(context, { type: 'plan.validated', actor: plan.createdBy, subject: id, data: { status } });
    });
  });
}
