import { formatDuration } from '../../core/quantities.js';
import { durationOf } from '../../core/runs/describe.js';
import type { Run, RunCause } from '../../core/runs/schemas.js';

const CAUSES: Record<RunCause, string> = {
  schedule: 'Its schedule',
  manual: 'By hand',
  upstream: 'New data upstream',
  backfill: 'A backfill',
  deployment: 'A deployment',
  external: 'Another tool',
};

export function causeOf({ cause }: Run): string {
  return CAUSES[cause];
}

/** Of one that goes on, how long it has taken by `now`. */
export function tookOf(run: Run, now: number): string {
  const duration = durationOf({ ...run, endedAt: run.endedAt ?? new Date(now).toISOString() });
  return duration === undefined ? '' : formatDuration(Math.max(0, duration));
}
