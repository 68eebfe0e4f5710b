import type { ReactNode } from 'react';
import { Link } from 'wouter';
import type { ListingRef } from '../../core/marketplace/schemas.js';
import { formatDuration } from '../../core/quantities.js';
import type { Delay, Freshness as Facts } from '../../core/runs/schemas.js';
import { useApi } from '../api.js';
import { listingPath, runPath } from '../paths.js';
import { useMe } from '../session.js';
import { Ago } from '../ui/Ago.js';
import { Name } from '../ui/Name.js';
import { Status } from '../ui/Status.js';

const REASONS: Record<Delay['reason'], string> = {
  failed: 'has failed',
  withheld: 'was not published, since a check failed',
  cancelled: 'was cancelled',
  unknown: 'has ended, and nobody knows how',
  paused: 'waits, since its team has paused it',
  held: 'waits, since an operator holds it back',
  slow: 'has not ended yet',
};

/** When a port got new data and when it will next. It shows nothing for one that no run has anything to do with. */
export function Freshness({ port }: { port: ListingRef }): ReactNode {
  const { data } = useApi('GET /freshness/:environment/:id', port, { every: 5000 });
  if (!data || (data.status === 'unknown' && !data.nextAt && data.after.length === 0)) return null;
  const { status, refreshedAt, promisedWithin, cause, environment } = data;
  return (
    <section className="stack tight" aria-label="Freshness">
      <p className="row">
        <Status of={status}>{status === 'unknown' ? 'not refreshed yet' : status}</Status>
        <span>
          {refreshedAt && (
            <>
              Refreshed <Ago at={refreshedAt} />.{' '}
            </>
          )}
          <Next facts={data} />
          {promisedWithin !== undefined && (
            <span className="muted"> It promises data at most {formatDuration(promisedWithin)} old.</span>
          )}
        </span>
      </p>
      {cause && <Cause delay={cause} environment={environment} />}
    </section>
  );
}

/** The same, as short as a cell of a table needs it. */
export function FreshnessBadge({ port }: { port: ListingRef }): ReactNode {
  const { data } = useApi('GET /freshness/:environment/:id', port, { every: 15_000 });
  if (!data?.refreshedAt) return data && <span className="muted">Not known</span>;
  return (
    <>
      <Status of={data.status} />
      <p className="muted small">
        <Ago at={data.refreshedAt} />
      </p>
    </>
  );
}

function Next({ facts: { nextAt, after, environment } }: { facts: Facts }): ReactNode {
  const ports = after.map((id, index) => (
    <span key={id}>
      {index > 0 && ' or '}
      <Link href={listingPath({ environment, id })}>
        <Name of={id} />
      </Link>
    </span>
  ));
  if (!nextAt) return after.length > 0 ? <>Next when {ports} has new data.</> : 'No refresh is scheduled here.';
  return (
    <>
      Next <Ago at={nextAt} oncePast="is due now" />
      {after.length > 0 && <>, after {ports}</>}.
    </>
  );
}

function Cause({ delay, environment }: { delay: Delay; environment: string }): ReactNode {
  const { name, product, productName, reason, since, runId } = delay;
  const mayOpen = useMe().can('deployments.read', { product, environment });
  return (
    <p className="notice" data-tone="bad">
      {runId && mayOpen ? <Link href={runPath(runId)}>The run of {name}</Link> : `The run of ${name}`} in{' '}
      <Link href={listingPath({ environment, id: product })}>{productName}</Link> {REASONS[reason]}
      {since && (
        <>
          {' '}
          (<Ago at={since} />)
        </>
      )}
      .
    </p>
  );
}
