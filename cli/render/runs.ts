import { toSecond } from '../../core/jobs.js';
import type { LogLine } from '../../core/provisioning/schemas.js';
import { count, formatDuration } from '../../core/quantities.js';
import { describeTrigger, durationOf, EMPTY_WINDOW, hasEmptyWindow, rowsWritten } from '../../core/runs/describe.js';
import type { Backfill, Run, Workload } from '../../core/runs/schemas.js';
import { shortNameOf } from '../../core/urn.js';
import { paint } from '../terminal.js';
import { renderError } from './findings.js';
import { indent, lines, renderStatus, table } from './text.js';

export function renderRun(run: Run): string {
  const { id, workload, environment, status, window, attempts, rows = [], checks = [], error, waitingFor } = run;
  const time = timeOf(run);
  const passed = checks.filter((check) => check.passed).length;
  const detail = lines(
    window && `window: ${window.from} to ${window.to}`,
    hasEmptyWindow(run) && EMPTY_WINDOW,
    attempts > 1 && `attempts: ${attempts}`,
    ...rows.map(({ table, written, deleted }) => {
      return `${table}: ${count(written, 'row')} written${deleted ? `, ${deleted} deleted` : ''}`;
    }),
    checks.length > 0 && `checks: ${passed} of ${checks.length} passed`,
    waitingFor && `waiting for ${waitingFor}`,
    error && renderError(error),
    run.workflowUrl && `workflow: ${run.workflowUrl}`,
  );
  const heading = `Run ${id}: ${shortNameOf(workload)} in ${environment} ${renderStatus(status)}${time && ` in ${time}`}`;
  return lines(heading, indent(detail));
}

export function renderBackfill({ id, status, from, to, windows, succeeded, current }: Backfill): string {
  const hasStopped = current.endedAt !== undefined && status !== 'succeeded';
  return lines(
    `Backfill ${id}: ${renderStatus(status)}, ${succeeded} of ${count(windows, 'window')} done, ${from} to ${to}`,
    hasStopped &&
      indent(lines(renderRun(current), `The same command with --from ${from} --to ${to} goes on from this window.`)),
  );
}

export function renderRuns(runs: Run[]): string {
  const rows = runs.map((run) => [
    run.id,
    shortNameOf(run.workload),
    run.cause,
    renderStatus(run.status),
    toSecond(new Date(run.startedAt ?? run.createdAt)),
    timeOf(run),
    String(rowsWritten(run) ?? ''),
  ]);
  return rows.length > 0 ? table(['RUN', 'WORKLOAD', 'CAUSE', 'STATUS', 'STARTED', 'TOOK', 'ROWS'], rows) : 'No runs.';
}

export function renderWorkloads(workloads: Workload[]): string {
  const rows = workloads.map((workload) => {
    const { id, pausedBy, heldBy, nextRunAt } = workload;
    const next = pausedBy ? `paused by ${pausedBy}` : (heldBy ?? (nextRunAt ? toSecond(new Date(nextRunAt)) : ''));
    return [shortNameOf(id), describeTrigger(workload), next];
  });
  return rows.length > 0 ? table(['WORKLOAD', 'RUNS', 'NEXT'], rows) : 'No workload is deployed.';
}

export function renderLogLine({ timestamp, level, message }: LogLine): string {
  return `${paint('dim', `${timestamp} ${level}`)} ${message}`;
}

function timeOf(run: Run): string {
  const duration = durationOf(run);
  return duration === undefined ? '' : formatDuration(duration);
}
