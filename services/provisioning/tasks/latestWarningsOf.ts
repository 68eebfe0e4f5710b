import type { Task } from '../../../core/provisioning/schemas.js';
import { shorten } from '../../../core/redact.js';
import type { Task as TaskRow } from '../../../prisma/client/client.js';
import type { Context } from '../../context.js';

const LONGEST_WARNING = 500;

/** The latest warning in the log of each task that is running, by the task's id. */
export async function latestWarningsOf({ db }: Context, tasks: TaskRow[]): Promise<Map<string, Task['warning']>> {
  const running = tasks.filter(({ status, logSize }) => status === 'running' && logSize > 0).map(({ id }) => id);
  if (running.length === 0) return new Map();
  const latest = await db.taskLog.groupBy({
    by: ['taskId'],
    where: { taskId: { in: running }, level: 'WARNING' },
    _max: { id: true },
  });
  const lines = await db.taskLog.findMany({ where: { id: { in: latest.flatMap((group) => group._max.id ?? []) } } });
  return new Map(
    lines.map(({ taskId, message, at }) => [
      taskId,
      { message: shorten(message, LONGEST_WARNING), at: at.toISOString() },
    ]),
  );
}
