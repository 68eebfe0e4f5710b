import { changesBetween } from '../../../core/descriptors/changesBetween.js';
import { ownFields } from '../../../core/descriptors/descriptor.js';
import { hasErrors } from '../../../core/findings.js';
import { type Actor, platform } from '../../../core/identity/rights.js';
import { byKey } from '../../../core/provisioning/goal.js';
import { hazardsOf } from '../../../core/provisioning/hazards.js';
import { orderCalls } from '../../../core/provisioning/orderCalls.js';
import { planSteps, reachesKeptData, type Situation } from '../../../core/provisioning/planSteps.js';
import { keyOf } from '../../../core/urn.js';
import { textOf } from '../../../core/yaml/data.js';
import type { Context } from '../../context.js';
import { toJson } from '../../database/json.js';
import { loadDescriptor } from '../../deployed/descriptors.js';
import { heldBy, refOf, wantedBy } from '../../deployed/units.js';
import { appendEvent } from '../../events/events.js';
import { findPreviewingAdapters } from '../adapters/additions.js';
import { keptByFormerAdapters } from '../units/keptData.js';
import { findConsequences } from './findConsequences.js';
import { findMissingAdapters, findMissingFormerAdapters } from './findMissingAdapters.js';
import type { Intent } from './intents.js';
import { judgePlan } from './judgePlan.js';
import type { PlanContent } from './rows.js';
import { findSource } from './source.js';
import { withLineage } from './withLineage.js';

type NewPlan = Intent & { id: string };

/** Compares the goal with what is deployed, and stores the way from one to the other. */
export async function storePlan(context: Context, actor: Actor, plan: NewPlan): Promise<void> {
  const drafted = { ...plan, ...(await contentOf(context, plan)) };
  const isAdvised = plan.operation === 'rollback' && actor !== platform;
  await insertPlan(context, actor, { ...drafted, ...(isAdvised && (await judgePlan(context, drafted))) });
}

export async function insertPlan(context: Context, actor: Actor, plan: NewPlan & PlanContent): Promise<void> {
  const { id, unit, operation, descriptorHash, resumesId, findings } = plan;
  const source = descriptorHash === null ? undefined : await loadDescriptor(context, descriptorHash);
  const statusByFindings = hasErrors(findings) ? 'invalid' : 'ready';
  const status =
    operation === 'deploy' || (await canBePreviewed(context, actor, plan)) ? 'validating' : statusByFindings;
  const hazards = status === 'validating' ? [] : hazardsOf({ steps: plan.steps, removeData: plan.goal.removeData });
  // A plan that is validated waits for the lineage in its previews.
  const { consequences } =
    status === 'validating' || !plan.consequences
      ? plan
      : await withLineage(context, { ...plan, consequences: plan.consequences }, []);

  const cameFrom = plan.source ?? (await findSource(context, unit.id, descriptorHash));

  await context.atomically(async (context) => {
    const { count } = await context.db.plan.createMany({
      skipDuplicates: true,
      data: {
        id,
        unitId: unit.id,
        operation,
        status,
        descriptorHash,
        resumesId,
        createdBy: actor.ref,
        sponsor: actor.sponsor,
        hazards: hazards.map(({ hazard }) => hazard),
        baseRevision: unit.revision,
        version: textOf(source?.descriptor.root.version),
        source: cameFrom && toJson(cameFrom),
        goal: toJson(plan.goal),
        changes: toJson(plan.changes),
        steps: toJson(plan.steps),
        calls: toJson(plan.calls),
        findings: toJson(findings),
        verdicts: toJson(plan.verdicts ?? []),
        consequences: consequences && toJson(consequences),
      },
    });
    if (count === 0) return;
    const data = { ...refOf(unit), operation, acknowledgement: plan.goal.acknowledged?.reason };
    await appendEvent(context, { type: 'plan.created', actor: actor.ref, subject: id, data });
    if (status === 'validating') await context.jobs.start('validatePlan', id);
  });
}

/** Nobody reads the platform's own rollbacks and repeats before they run. */
async function canBePreviewed(
  context: Context,
  actor: Actor,
  { unit, calls }: NewPlan & PlanContent,
): Promise<boolean> {
  if (actor.ref === platform.ref) return false;
  const adapters = await findPreviewingAdapters(context, unit.environment);
  return adapters.some(({ templateId }) => calls.some(({ adapterId }) => adapterId === templateId));
}

async function contentOf(context: Context, intent: Intent): Promise<PlanContent> {
  const { unit, goal, locate, findings = [] } = intent;
  const situation = await situationOf(context, intent);
  const wanted = byKey(situation.wanted);
  const held = byKey(situation.held);

  const steps = planSteps(situation).map((step) => {
    const next = wanted.get(keyOf(step.componentId));
    const { file, line } = (next?.hash === intent.descriptorHash ? locate?.(next.part.path) : undefined) ?? {};
    return { ...step, file, line };
  });
  const calls = orderCalls(steps, situation);
  const needs = calls.flatMap(({ action, key, adapterId }) => {
    const item = (action === 'provision' ? wanted : held).get(key);
    return item?.adapterId === adapterId ? [item] : [];
  });
  const missing = [
    ...(await findMissingAdapters(context, { environment: unit.environment, needs, locate })),
    ...(await findMissingFormerAdapters(context, refOf(unit), situation.kept)),
  ];
  const { consequences, findings: objections } = await findConsequences(context, intent);
  const changes = await productChanges(context, intent);
  return { goal, steps, calls, changes, consequences, findings: [...findings, ...missing, ...objections] };
}

export async function situationOf(
  context: Context,
  { unit, goal }: Pick<Intent, 'unit' | 'goal'>,
): Promise<Required<Situation>> {
  const wanted = await wantedBy(context, goal);
  const held = await heldBy(context, unit.id);
  const kept = reachesKeptData({ wanted, goal }) ? await keptByFormerAdapters(context, unit.id) : [];
  return { goal, wanted, held, kept: kept.filter(({ part }) => goal.only?.includes(part.key) ?? true) };
}

async function productChanges(context: Context, { unit, descriptorHash }: Intent) {
  if (!unit.descriptorHash || !descriptorHash || unit.status === 'undeployed') return [];
  const fieldsOf = async (hash: string) => ownFields((await loadDescriptor(context, hash)).descriptor.system);
  return changesBetween(await fieldsOf(unit.descriptorHash), await fieldsOf(descriptorHash));
}
