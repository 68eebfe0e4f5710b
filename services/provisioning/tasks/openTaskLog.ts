import { sha256 } from '../../../clients/sha256.js';
import type { AdapterLog } from '../../../core/provisioning/protocol.js';
import { type Redact, shorten, wellFormed } from '../../../core/redact.js';
import type { Task } from '../../../prisma/client/client.js';
import type { Context } from '../../context.js';

export type AppendLogs = (lines: AdapterLog[], redact: Redact) => Promise<void>;

/** What each line counts for beside its text, so that empty lines cannot fill the table. */
const LINE_OVERHEAD = 40;

/** Adapters repeat their lines in each poll, so only those not seen before are kept, up to the limit. */
export async function openTaskLog(context: Context, task: Task): Promise<AppendLogs> {
  const { db, settings } = context;
  const limit = settings.limits.taskLogSize;
  const taskId = task.id;
  let { logSize } = task;
  const stored = logSize > 0 ? await db.taskLog.findMany({ where: { taskId }, select: { digest: true } }) : [];
  const seen = new Set(stored.map(({ digest }) => digest));

  return async (lines, redact) => {
    const rows: (Omit<AdapterLog, 'timestamp'> & { taskId: string; digest: string; at: Date })[] = [];
    const repeats = new Map<string, number>();
    for (const line of lines) {
      if (logSize > limit) break;
      const content = sha256(JSON.stringify(line)).slice(0, 24);
      repeats.set(content, (repeats.get(content) ?? 0) + 1);
      const digest = `${content}.${String(repeats.get(content))}`;
      if (seen.has(digest)) continue;
      seen.add(digest);

      const message = wellFormed(redact(line.message));
      const room = Math.max(1, limit - logSize);
      const phase = line.phase && shorten(wellFormed(redact(line.phase)), 200);
      const at = line.timestamp ? new Date(line.timestamp) : new Date();
      rows.push({ taskId, digest, at, level: line.level, message: wellFormed(shorten(message, room)), phase });
      logSize += Math.min(room, Buffer.byteLength(message)) + LINE_OVERHEAD;
      if (logSize <= limit) continue;
      const mark = `The log is cut here: it reached ${limit} bytes (limits.taskLogSize)`;
      rows.push({ taskId, digest: 'cut', at, level: 'WARNING', message: mark });
    }
    if (rows.length === 0) return;
    await db.task.updateMany({ where: { id: taskId }, data: { logSize } });
    await db.taskLog.createMany({ data: rows, skipDuplicates: true });
  };
}

/** An adapter can log a secret before it tells us that it is one. */
export async function redactTaskLog({ db }: Context, { id: taskId }: Task, redact: Redact): Promise<void> {
  for (const { id, message } of await db.taskLog.findMany({ where: { taskId }, select: { id: true, message: true } })) {
    if (redact(message) !== message) await db.taskLog.updateMany({ where: { id }, data: { message: redact(message) } });
  }
}
