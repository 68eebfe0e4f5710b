/** Runs and triggers in words and figures, for the command line and the pages. */
import { parseDuration } from '../quantities.js';
import { shortNameOf } from '../urn.js';
import type { Run, Workload } from './schemas.js';

export function describeTrigger({ runnable, trigger }: Pick<Workload, 'runnable' | 'trigger'>): string {
  const { schedule, timezone, after = [], onDeploy } = trigger;
  if (!runnable) return 'elsewhere, or only when it is deployed';
  const reasons = [
    schedule && (parseDuration(schedule) ? `every ${schedule}` : `at "${schedule}" (${timezone})`),
    after.length > 0 && `after ${after.map(shortNameOf).join(', ')}`,
  ];
  return reasons.filter(Boolean).join(', and ') || (onDeploy ? 'when it is deployed, and by hand' : 'by hand');
}

export function durationOf({ startedAt, endedAt }: Pick<Run, 'startedAt' | 'endedAt'>): number | undefined {
  return startedAt && endedAt ? Date.parse(endedAt) - Date.parse(startedAt) : undefined;
}

export const EMPTY_WINDOW =
  'Its window is empty, since the workloads that it follows have got no further. To load earlier rows again, backfill them.';

export function hasEmptyWindow({ window }: Pick<Run, 'window'>): boolean {
  return window !== undefined && window.from === window.to;
}

/** Nothing, if its adapter has not counted them. */
export function rowsWritten({ rows }: Pick<Run, 'rows'>): number | undefined {
  return rows?.reduce((sum, { written }) => sum + written, 0);
}
