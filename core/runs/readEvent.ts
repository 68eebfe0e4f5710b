/** What an OpenLineage event says of its run. Senders differ, so a facet that does not fit counts as absent. */
import type { OpenLineageEvent } from '../contracts/schemas.js';
import { shorten } from '../redact.js';
import { type Data, textOf, valueAt } from '../yaml/data.js';
import type { Dataset } from './datasets.js';
import type { TableRows } from './protocol.js';

export interface RunNews {
  runId: string;
  at: Date;
  /** None while it goes on. */
  status: 'succeeded' | 'failed' | 'cancelled' | undefined;
  message: string | undefined;
}

const STATUSES = new Map<string | undefined, RunNews['status']>([
  ['START', undefined],
  ['RUNNING', undefined],
  ['COMPLETE', 'succeeded'],
  ['FAIL', 'failed'],
  ['ABORT', 'cancelled'],
]);

/** Nothing for an event about a job or a dataset, or one that only adds facets. */
export function runNewsOf(event: OpenLineageEvent): RunNews | undefined {
  const run = event.run as Data;
  const runId = textOf(valueAt(run, 'runId'));
  const type = textOf(event.eventType as Data)?.toUpperCase();
  if (!runId || !STATUSES.has(type)) return undefined;
  // A time with no zone is in UTC, wherever we run.
  const at = new Date(/T[\d:.]+$/.test(event.eventTime) ? `${event.eventTime}Z` : event.eventTime);
  const message = textOf(valueAt(run, 'facets', 'errorMessage', 'message'));
  return {
    runId: shorten(runId, 200),
    at: at.getTime() >= 0 ? at : new Date(),
    status: STATUSES.get(type),
    message: message && shorten(message, 4000),
  };
}

/** The job that this one is a part of, such as a task's DAG or a model's dbt invocation. */
export function parentJobOf({ run }: OpenLineageEvent): Dataset | undefined {
  const job = valueAt(run as Data, 'facets', 'parent', 'job');
  const [namespace, name] = ['namespace', 'name'].map((field) => textOf(valueAt(job, field)));
  return namespace && name ? { namespace, name } : undefined;
}

export function rowsIn(outputs: Dataset[]): TableRows[] | undefined {
  const rows = outputs.flatMap((output) => {
    const written = valueAt(output as unknown as Data, 'outputFacets', 'outputStatistics', 'rowCount');
    return typeof written === 'number' && Number.isInteger(written) && written >= 0
      ? { table: output.name, written }
      : [];
  });
  return rows.length > 0 ? rows : undefined;
}
