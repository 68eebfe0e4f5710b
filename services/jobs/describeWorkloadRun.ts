import { toSecond } from '../../core/jobs.js';
import { count } from '../../core/quantities.js';
import { rowsWritten } from '../../core/runs/describe.js';
import type { RunOutcome } from '../../core/runs/protocol.js';
import type { Context } from '../context.js';
import { type Description, reasonIn } from './description.js';

export async function describeWorkloadRun({ db }: Context, id: string): Promise<Description | undefined> {
  const run = await db.run.findUnique({ where: { id }, include: { workload: true } });
  if (!run) return undefined;
  const { workload, cause, status, attempts, windowFrom, windowTo, waitingFor, error } = run;
  const written = rowsWritten((run.outcome ?? {}) as RunOutcome);
  const facts = [
    `${status} after ${count(attempts, 'attempt')}`,
    windowFrom && windowTo && `window ${toSecond(windowFrom)} to ${toSecond(windowTo)}`,
    written !== undefined && `${count(written, 'row')} written`,
    reasonIn(error),
  ];
  return {
    summary: `Run ${workload.name} in ${workload.environment} (${cause})`,
    page: `/workload-runs/${id}`,
    product: workload.product,
    environment: workload.environment,
    done: facts.filter(Boolean).join('; '),
    waitingFor: waitingFor ?? undefined,
    failure: ['failed', 'withheld', 'unknown'].includes(status) ? (reasonIn(error) ?? status) : undefined,
  };
}
