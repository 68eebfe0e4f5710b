import { type Trouble, warning } from '../../core/operations/checkThat.js';
import { count } from '../../core/quantities.js';
import type { Context } from '../context.js';
import { countJobs } from '../jobs/backlog.js';

export async function checkBacklog(context: Context): Promise<string | Trouble> {
  const late = (await countJobs(context)).filter(({ overdue }) => overdue > 0);
  const overdue = late.reduce((sum, job) => sum + job.overdue, 0);
  if (overdue === 0) return 'Nothing is overdue';
  return warning(
    `${count(overdue, 'job')} fell due more than a minute ago (${late.map(({ name }) => name).join(', ')})`,
    "Read the workers' logs, or add a worker.",
  );
}
