import { type ReactNode, useState } from 'react';
import { Link } from 'wouter';
import type { ReaderFilter } from '../../core/access/readingSchemas.js';
import { usePages } from '../api.js';
import { listingPath, useQueryState, withQuery } from '../paths.js';
import { dayOf, momentOf } from '../ui/days.js';
import { Field } from '../ui/Fields.js';
import { Name, Names } from '../ui/Name.js';
import { Card } from '../ui/Page.js';
import { Empty } from '../ui/States.js';
import { When } from '../ui/Status.js';
import { PagedTable } from '../ui/Table.js';

const QUARTER = 90 * 86_400_000;

/** The auditor's question: who could read at any moment between two days? */
export function Readers(scope: Pick<ReaderFilter, 'target' | 'environment'>): ReactNode {
  const [now] = useState(Date.now);
  const today = dayOf(now);
  const [{ from = dayOf(now - QUARTER), to = today }, setState] = useQueryState();
  const filter = {
    ...scope,
    from: momentOf(from, '00:00') ?? new Date(0).toISOString(),
    to: momentOf(to, '23:59:59.999'),
  };
  return (
    <Card
      title="Who could read"
      actions={
        <a className="button" href={withQuery('/api/v1/readers/export', filter)} download>
          CSV
        </a>
      }
    >
      <div className="row">
        <Field
          label="From"
          type="date"
          max={to}
          value={from}
          onChange={({ target }) => setState({ from: target.value })}
        />
        <Field
          label="To"
          type="date"
          min={from}
          max={today}
          value={to}
          onChange={({ target }) => setState({ to: target.value })}
        />
      </div>
      <PagedTable
        label="Who could read"
        pages={usePages('GET /readers', { ...filter, limit: 100 })}
        empty={<Empty title="Nobody could read in that time" />}
        columns={{
          Who: ({ identity, through }) => (
            <>
              <Name of={identity} />
              <p className="muted small">
                {through && (
                  <>
                    through <Name of={through} />
                  </>
                )}
              </p>
            </>
          ),
          Port: (reader) => (
            <>
              <Link href={listingPath({ ...reader, id: reader.port })}>
                <Name of={reader.port} />
              </Link>
              <p className="muted small">
                {reader.environment}
                {reader.unmasked && ', unmasked'}
              </p>
            </>
          ),
          From: ({ startedAt }) => <When at={startedAt} />,
          Until: ({ endedAt }) => (endedAt ? <When at={endedAt} /> : 'Now'),
          Why: ({ reason, requestId }) => (
            <p className="free-text clamped">
              {requestId ? <Link href={`/requests/${requestId}`}>{reason}</Link> : reason}
            </p>
          ),
          'Approved by': ({ approvedBy }) => <Names of={approvedBy} />,
        }}
      />
    </Card>
  );
}
