import { sha256 } from '../../clients/sha256.js';
import type { AdapterLog } from '../../core/provisioning/protocol.js';
import { type Redact, shorten, wellFormed } from '../../core/redact.js';
import type { Context } from '../context.js';

export type AppendLogs = (lines: AdapterLog[], redact: Redact) => Promise<void>;

type Line = Omit<AdapterLog, 'timestamp'> & { digest: string; at: Date };

/** The log of a task or of a run. */
interface Log {
  logSize: number;
  stored: () => Promise<{ digest: string }[]>;
  store: (lines: Line[], logSize: number) => Promise<void>;
}

/** What each line counts for beside its text, so that empty lines cannot fill the table. */
const LINE_OVERHEAD = 40;

/** Adapters repeat their lines in each poll, so only those not seen before are kept, up to the limit. */
export async function openLog({ settings }: Context, log: Log): Promise<AppendLogs> {
  const limit = settings.limits.taskLogSize;
  let storedSize = log.logSize;
  const seen = new Set((storedSize > 0 ? await log.stored() : []).map(({ digest }) => digest));

  return async (lines, redact) => {
    const rows: Line[] = [];
    let logSize = storedSize;
    const repeats = new Map<string, number>();
    for (const line of lines) {
      if (logSize > limit) break;
      const content = sha256(JSON.stringify(line)).slice(0, 24);
      repeats.set(content, (repeats.get(content) ?? 0) + 1);
      const digest = `${content}.${String(repeats.get(content))}`;
      if (seen.has(digest)) continue;

      const message = wellFormed(redact(line.message));
      const room = Math.max(1, limit - logSize);
      const phase = line.phase && shorten(wellFormed(redact(line.phase)), 200);
      const at = line.timestamp ? new Date(line.timestamp) : new Date();
      rows.push({ digest, at, level: line.level, message: wellFormed(shorten(message, room)), phase });
      logSize += Math.min(room, Buffer.byteLength(message)) + LINE_OVERHEAD;
      if (logSize <= limit) continue;
      const mark = `The log is cut here: it reached ${limit} bytes (limits.taskLogSize)`;
      rows.push({ digest: 'cut', at, level: 'WARNING', message: mark });
    }
    if (rows.length === 0) return;
    await log.store(rows, logSize);
    // Only now, so that lines which could not be stored can be given again.
    storedSize = logSize;
    for (const { digest } of rows) seen.add(digest);
  };
}
