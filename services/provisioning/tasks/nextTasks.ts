import { shorten } from '../../../core/redact.js';
import type { Context } from '../../context.js';
import { ACTIVE } from '../deployments/rows.js';

export interface BatchItem {
  id: string;
  /** Released histories have none. */
  summary?: string;
  /** The indexes of the earlier items that it waits for. */
  after: number[];
}

/** These keep a batch within one Temporal payload, and its events within one history. */
const MOST_TASKS = 1_000;
const MOST_WAITS = 100_000;

/** The unfinished tasks of the earliest stage that has any. None means that the deployment can be concluded. */
export async function nextTasks({ db }: Context, deploymentId: string): Promise<BatchItem[]> {
  const tasks = await db.task.findMany({
    where: { deploymentId, ...ACTIVE },
    select: { id: true, position: true, stage: true, after: true, action: true, name: true },
    orderBy: { position: 'asc' },
    take: MOST_TASKS,
  });

  const batch: BatchItem[] = [];
  const indexes = new Map<number, number>();
  let waits = 0;
  for (const { id, position, stage, after, action, name } of tasks) {
    if (stage !== tasks[0]?.stage || waits > MOST_WAITS) break;
    const summary = `${action === 'provision' ? 'Provision' : 'Unprovision'} ${shorten(name, 60)}`;
    const item = { id, summary, after: after.flatMap((other) => indexes.get(other) ?? []) };
    indexes.set(position, batch.push(item) - 1);
    waits += item.after.length;
  }
  return batch;
}
