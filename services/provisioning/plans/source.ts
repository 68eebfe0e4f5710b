/** Where a plan's descriptor came from. */
import type { PlanSource } from '../../../core/provisioning/schemas.js';
import type { Prisma } from '../../../prisma/client/client.js';
import type { Context } from '../../context.js';

export function sourceIn({ source }: { source: Prisma.JsonValue }): PlanSource | undefined {
  return (source ?? undefined) as PlanSource | undefined;
}

/** That of the deployment which last brought this descriptor to this unit. */
export async function findSource(
  { db }: Context,
  unitId: string,
  descriptorHash: string | null,
): Promise<PlanSource | undefined> {
  if (descriptorHash === null) return undefined;
  const plan = await db.plan.findFirst({
    where: { unitId, descriptorHash, deployment: { began: true } },
    select: { source: true },
    orderBy: { number: 'desc' },
  });
  return plan ? sourceIn(plan) : undefined;
}
