import type { Client } from '../api-client/createClient.js';
import { type Backfill, isUnfinished, type Run } from '../core/runs/schemas.js';
import { patiently } from './connect.js';
import { renderLogLine } from './render/runs.js';
import { renderStatus } from './render/text.js';
import { tell } from './terminal.js';

/** Shows a run's log and waits until it ends, and returns it as it ended. */
export async function followRun(api: Client, id: string): Promise<Run> {
  let cursor: string | undefined;
  let toldWait: string | undefined;
  for (;;) {
    const run = await patiently(() => api('GET /runs/:id', { id, wait: 1 }));
    cursor = await readLog(api, { id, cursor }, tell);
    if (!isUnfinished(run)) return run;
    if (run.waitingFor && run.waitingFor !== toldWait) tell(`Waiting for ${run.waitingFor}`);
    toldWait = run.waitingFor;
  }
}

export async function followBackfill(api: Client, first: Backfill): Promise<Backfill> {
  let backfill = first;
  while (isUnfinished(backfill)) {
    const { status, window } = await followRun(api, backfill.current.id);
    tell(`${window?.from ?? ''} to ${window?.to ?? ''}: ${renderStatus(status)}`);
    backfill = await patiently(() => api('GET /backfills/:id', { id: first.id }));
  }
  return backfill;
}

/** Gives each line from the cursor on to `show`, and says where to go on. */
export async function readLog(
  api: Client,
  from: { id: string; cursor?: string },
  show: (line: string) => void,
): Promise<string | undefined> {
  for (let { cursor } = from; ;) {
    const page = await patiently(() => api('GET /runs/:id/logs', { id: from.id, cursor }));
    if (page.items.length === 0) return cursor;
    for (const line of page.items) show(renderLogLine(line));
    cursor = page.nextCursor;
  }
}
