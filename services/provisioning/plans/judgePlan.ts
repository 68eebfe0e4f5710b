import { setTimeout as sleep } from 'node:timers/promises';
import type { Finding } from '../../../core/findings.js';
import { type Resource, resourceOf } from '../../../core/governance/perimeter.js';
import type { Verdict } from '../../../core/governance/schemas.js';
import { findingsOf, isFromPolicy } from '../../../core/governance/verdicts.js';
import { keyOf } from '../../../core/urn.js';
import { surroundingsOf } from '../../catalog/store/rows.js';
import type { Context } from '../../context.js';
import { loadDescriptor } from '../../deployed/descriptors.js';
import { activePolicies, lockPolicies } from '../../governance/rows.js';
import { areCurrent, verdictsOn } from '../../governance/verdictsOn.js';
import { outcomeOf } from './outcomeOf.js';
import type { PlanRow } from './rows.js';

type Judged = Pick<PlanRow, 'unit' | 'operation' | 'descriptorHash' | 'findings' | 'steps' | 'goal'> & {
  verdicts?: Verdict[];
};

const ADVICE_WITHIN = 3_000;

/** The verdicts of today's policies, and the plan's findings with theirs in place of any earlier ones. */
export async function judgePlan(context: Context, plan: Judged): Promise<{ verdicts: Verdict[]; findings: Finding[] }> {
  const resource = await resourceOfPlan(context, plan);
  const verdicts = resource ? await verdictsFor(context, plan, resource) : [];
  const steps = new Map(plan.steps.map((step) => [keyOf(step.componentId), step]));
  const placed = verdicts.flatMap(findingsOf).map((finding) => {
    const part = resource?.descriptor.components.findLast(({ path }) =>
      path.every((key, at) => finding.path?.[at] === key),
    );
    const { file, line } = steps.get(part?.key ?? '') ?? {};
    return { ...finding, file, line };
  });
  return { verdicts, findings: [...plan.findings.filter((finding) => !isFromPolicy(finding)), ...placed] };
}

/** Whether no policy has changed since the verdicts. None can change until the transaction ends. */
export async function holdVerdicts(context: Context, plan: Judged, verdicts: Verdict[]): Promise<boolean> {
  await lockPolicies(context, 'read');
  const resource = await resourceOfPlan(context, plan);
  return !resource || areCurrent(context, resource, verdicts);
}

/** Policies only advise a rollback, and a slow one does not hold it up. */
async function verdictsFor(context: Context, { operation, verdicts }: Judged, resource: Resource): Promise<Verdict[]> {
  if (operation === 'deploy') return verdictsOn(context, resource, verdicts);
  const advice = await Promise.race([verdictsOn(context, resource), sleep(ADVICE_WITHIN, [], { ref: false })]);
  return advice.map((verdict) => (verdict.effect === 'blocks' ? { ...verdict, effect: 'warns' } : verdict));
}

/** What would be deployed in the end. A kind that is no system type is no way out of the rules for data products. */
async function resourceOfPlan(context: Context, { descriptorHash, unit, goal }: Judged): Promise<Resource | undefined> {
  if (descriptorHash === null || (await activePolicies(context)).length === 0) return undefined;
  const whole = await loadDescriptor(context, descriptorHash);
  const descriptor = (await outcomeOf(context, { descriptorHash, goal })) ?? whole.descriptor;
  const previous = unit.liveHash === null ? undefined : (await loadDescriptor(context, unit.liveHash)).descriptor;
  const isTyped = (await surroundingsOf(context, [])).typeWithId('systemtype', descriptor.system.kind) !== undefined;
  const otherTypes = [previous?.system.kind ?? [], isTyped ? [] : 'dataproduct'].flat();
  return {
    ...resourceOf(descriptor, unit.environment),
    text: goal.only ? undefined : whole.text,
    previous,
    otherTypes,
  };
}
