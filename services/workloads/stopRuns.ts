import { errorCodes } from '../../core/provisioning/errorCodes.js';
import type { CoordinatorError } from '../../core/provisioning/protocol.js';
import type { Prisma } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { toJson } from '../database/json.js';
import { endRun } from './endRun.js';
import { IN_QUEUE, lockWorkloads } from './rows.js';

export function reasonAsError(userMessage: string, ...solutions: string[]): CoordinatorError {
  return { code: errorCodes.adapter, userMessage, moreInfo: { problems: [], solutions } };
}

/** A run that is with its adapter is asked to stop, and heard out, so that what is recorded stays true. */
export function stopRuns(context: Context, which: Prisma.RunWhereInput, reason: string): Promise<void> {
  return context.atomically(async (context) => {
    const { db, jobs } = context;
    const error = reasonAsError(reason);
    const where = { AND: [which, IN_QUEUE], cancelRequestedAt: null };
    const owners = await db.run.groupBy({ by: 'workloadId', where });
    await lockWorkloads(
      context,
      owners.map(({ workloadId }) => workloadId),
    );
    const runs = await db.run.updateManyAndReturn({
      where,
      data: { cancelRequestedAt: new Date(), error: toJson(error) },
    });
    // The end of a backfill's first window passes over all that follow.
    const inOrder = runs.toSorted((a, b) => a.number - b.number);
    const firstWindow = inOrder.find(({ backfillId }) => backfillId);
    for (const { id, backfillId, deadline, dueAt } of inOrder) {
      if (!deadline && (!backfillId || id === firstWindow?.id))
        await endRun(context, id, { status: 'cancelled', error });
      if (dueAt) await jobs.wake('runWorkload', id);
    }
  });
}
