import { findPart } from '../../../core/descriptors/descriptor.js';
import type { Finding } from '../../../core/findings.js';
import type { Report } from '../../../core/lineage/composeLineage.js';
import type { Plan } from '../../../core/provisioning/schemas.js';
import { keyOf } from '../../../core/urn.js';
import type { Context } from '../../context.js';
import { assessLineage } from '../../lineage/assessLineage.js';
import { outcomeOf } from './outcomeOf.js';
import type { PlanRow } from './rows.js';

type Planned = Pick<PlanRow, 'unit' | 'goal' | 'descriptorHash' | 'steps' | 'consequences'>;

/** The plan's consequences with those for columns, and its warnings about columns. */
export async function withLineage(
  context: Context,
  plan: Planned,
  previewed: Report[],
): Promise<{ consequences: Plan['consequences']; findings: Finding[] }> {
  const { unit, steps, consequences } = plan;
  const next = await outcomeOf(context, plan);
  const { columns, findings } = await assessLineage(context, { unit, next, previewed, changes: consequences.changes });
  const stepAt = ({ path }: Finding) =>
    steps.find(({ componentId }) => next && path && findPart(next, keyOf(componentId))?.path === path);
  return {
    consequences: { ...consequences, columns },
    findings: findings.map((it) => ({ ...it, file: stepAt(it)?.file, line: stepAt(it)?.line })),
  };
}
