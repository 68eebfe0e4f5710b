import { randomUUID } from 'node:crypto';
import { platform } from '../../../core/identity/rights.js';
import type { Call } from '../../../core/provisioning/orderCalls.js';
import type { Step } from '../../../core/provisioning/schemas.js';
import type { Task } from '../../../prisma/client/client.js';
import type { Context } from '../../context.js';
import { lockUnit } from '../../deployed/units.js';
import { insertPlan } from '../plans/storePlan.js';
import { requestDeployment } from './requestDeployment.js';
import { ACTIVE } from './rows.js';

/**
 * A call that got no answer can still take effect, even after a later call has undone it. So when its time is up, the
 * latest call for that component is made once more.
 */
export async function reconcileLateCalls(context: Context): Promise<void> {
  const due = { unsettledUntil: { lt: new Date() } };
  const deployments = await context.db.deployment.findMany({
    where: { tasks: { some: due } },
    select: { unitId: true },
    distinct: 'unitId',
  });

  for (const { unitId } of deployments) {
    await context.atomically(async (context) => {
      const { db } = context;
      const unit = await lockUnit(context, unitId);
      if (await db.deployment.count({ where: { unitId, ...ACTIVE } })) return;
      const where = { ...due, deployment: { unitId } };
      const late = await db.task.updateManyAndReturn({ where, data: { unsettledUntil: null } });

      const repeats = new Map<string, Call>();
      for (const task of late) {
        const call = await overtakingCall(context, unitId, task);
        if (call) repeats.set(`${call.adapterId} ${call.key}`, call);
      }
      const calls = [...repeats.values()];
      if (calls.length === 0) return;

      const id = randomUUID();
      const content = { goal: { parts: {}, removeData: false }, changes: [], steps: calls.map(stepOf), calls };
      await insertPlan(context, platform, {
        id,
        unit,
        operation: 'reconcile',
        descriptorHash: null,
        findings: [],
        ...content,
      });
      await requestDeployment(context, platform, randomUUID(), { planId: id });
    });
  }
}

/** The latest call to the same adapter about the same component, if it succeeded and asked for something else. */
async function overtakingCall({ db }: Context, unitId: string, late: Task): Promise<Call | undefined> {
  const { key, adapterId } = late;
  const latest = await db.task.findFirst({
    where: { key, adapterId, deployment: { unitId }, startedAt: { not: null } },
    orderBy: { startedAt: 'desc' },
  });
  if (latest?.status !== 'done') return undefined;
  const { action, componentId, name, descriptorHash, removeData } = latest;
  if (action === late.action && descriptorHash === late.descriptorHash) return undefined;
  return { stage: 0, after: [], action, key, componentId, name, adapterId, descriptorHash, removeData };
}

function stepOf({ componentId, name, adapterId, action }: Call): Step {
  const reason = 'an earlier call got no answer, and may have taken effect since';
  const what = { componentId, name, adapterId, changes: [], dependsOn: [] };
  return { ...what, action: action === 'provision' ? 'update' : 'remove', reason };
}
