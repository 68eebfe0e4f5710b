import { platform } from '../../core/identity/rights.js';
import type { Goal } from '../../core/provisioning/goal.js';
import type { Context } from '../context.js';
import type { UnitRow } from '../deployed/units.js';
import { touchAcls } from '../grants/rows.js';
import { lastKnownDrift, recordCheck } from './checks.js';

/** After a deployment of a product that had drifted, a new check shows what is left. Call it under the unit's lock. */
export async function reviewDrift(context: Context, unit: UnitRow): Promise<void> {
  const drifted = await lastKnownDrift(context, unit.id);
  if (drifted.length === 0 || unit.status === 'undeployed') return;
  await resendAccess(context, unit);
  await context.jobs.start('checkDrift', await recordCheck(context, unit, { actor: platform.ref }));
}

/** The lists of who has access, if the deployment was to mend them. Provisioning alone does not send them. */
async function resendAccess(context: Context, { id: unitId }: UnitRow): Promise<void> {
  const { db } = context;
  const deployment = await db.deployment.findFirst({
    where: { unitId, began: true },
    select: { plan: { select: { goal: true } } },
    orderBy: { number: 'desc' },
  });
  const keys = (deployment?.plan.goal as unknown as Goal | undefined)?.mendAccess ?? [];
  if (keys.length === 0) return;

  const takesAccess = [{ acl: { isNot: null } }, { kind: { equals: 'outputport', mode: 'insensitive' as const } }];
  const states = await db.componentState.findMany({
    where: { unitId, key: { in: keys }, status: 'deployed', OR: takesAccess },
    select: { id: true },
  });
  const ids = states.map(({ id }) => id);
  await db.acl.createMany({ data: states, skipDuplicates: true });
  await touchAcls(context, ids);
  await db.acl.updateMany({ where: { id: { in: ids } }, data: { inDoubt: true } });
}
