import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { count } from '../../core/quantities.js';
import { isUnfinished, type Run } from '../../core/runs/schemas.js';
import { api, useApi } from '../api.js';
import { runPath } from '../paths.js';
import { useMe } from '../session.js';
import { Action } from '../ui/Action.js';
import { Card } from '../ui/Page.js';
import { Status, When } from '../ui/Status.js';

/** The backfill that the run on the page is a window of. */
export function BackfillProgress({ id, shown }: { id: string; shown: Run }): ReactNode {
  const { data: backfill } = useApi('GET /backfills/:id', { id }, { isChanging: isUnfinished });
  const mayRun = useMe().can('deployments.run', shown);
  if (!backfill) return null;
  const { status, from, to, windows, succeeded, current } = backfill;
  const hasStopped = !isUnfinished(backfill) && status !== 'succeeded';
  const actions = (
    <>
      <Status of={status} />
      {hasStopped && mayRun && (
        <Action label="Go on from there" run={() => api('POST /backfills/:id/resume', { id })} />
      )}
    </>
  );
  return (
    <Card title="Its backfill" actions={actions}>
      <progress aria-label="Windows done" value={succeeded} max={windows} />
      <p>
        {succeeded} of {count(windows, 'window')} done, from <When at={from} /> to <When at={to} />.{' '}
        {current.id !== shown.id && status !== 'succeeded' && (
          <Link href={runPath(current.id)}>Its current window</Link>
        )}
      </p>
    </Card>
  );
}
