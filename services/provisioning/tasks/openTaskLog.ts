import type { Redact } from '../../../core/redact.js';
import type { Task } from '../../../prisma/client/client.js';
import type { Context } from '../../context.js';
import { type AppendLogs, openLog } from '../../deployed/openLog.js';

export function openTaskLog(context: Context, { id: taskId, logSize }: Task): Promise<AppendLogs> {
  const { db } = context;
  return openLog(context, {
    logSize,
    stored: () => db.taskLog.findMany({ where: { taskId }, select: { digest: true } }),
    async store(lines, logSize) {
      await db.task.updateMany({ where: { id: taskId }, data: { logSize } });
      await db.taskLog.createMany({ data: lines.map((line) => ({ ...line, taskId })), skipDuplicates: true });
    },
  });
}

/** An adapter can log a secret before it tells us that it is one. */
export async function redactTaskLog({ db }: Context, { id: taskId }: Task, redact: Redact): Promise<void> {
  for (const { id, message } of await db.taskLog.findMany({ where: { taskId }, select: { id: true, message: true } })) {
    if (redact(message) !== message) await db.taskLog.updateMany({ where: { id }, data: { message: redact(message) } });
  }
}
