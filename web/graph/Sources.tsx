import type { ReactNode } from 'react';
import type { GraphSource, Ingestion } from '../../core/graph/schemas.js';
import { PLATFORM_GRAPH } from '../../core/graph/settings.js';
import { formatDuration } from '../../core/quantities.js';
import { wordFor } from '../../core/wordFor.js';
import { api, useApi, usePages } from '../api.js';
import { useMe } from '../session.js';
import { Action } from '../ui/Action.js';
import { Fact } from '../ui/Fact.js';
import { Name } from '../ui/Name.js';
import { Card } from '../ui/Page.js';
import { Loaded } from '../ui/States.js';
import { Status, When } from '../ui/Status.js';
import { PagedTable } from '../ui/Table.js';

export function Sources(): ReactNode {
  const sources = useApi(
    'GET /graph/sources',
    {},
    { isChanging: ({ items }) => items.some(({ status }) => status === 'running'), every: 15_000 },
  );
  return (
    <Loaded query={sources}>
      {({ items }) => (
        <>
          {items.map((source) => (
            <Source key={source.id} source={source} />
          ))}
          <Card title="The platform" actions={<Status of="ok">live</Status>}>
            <p className="muted">
              Its domains, products and columns are always up to date in the graph <code>{PLATFORM_GRAPH}</code>. Add
              glossaries and adapters under <code>kgm.sources</code> in the configuration.
            </p>
          </Card>
        </>
      )}
    </Loaded>
  );
}

function Source({ source }: { source: GraphSource }): ReactNode {
  const { id, name, address, modes, status, graph, triples, schedule, nextRunAt, ingestedAt, error } = source;
  const { can } = useMe();
  const isIngested = modes.includes('ingestion');
  const actions = (
    <>
      <Status of={status} />
      {isIngested && can('catalog.sync') && (
        <Action label="Ingest now" run={() => api('POST /graph/sources/:id/ingestions', { id })} />
      )}
    </>
  );

  return (
    <Card title={name} actions={actions}>
      <p className="muted small">
        <code>{address}</code>
        {graph && (
          <>
            , read into the graph <code>{graph}</code>
          </>
        )}
      </p>
      {error && (
        <p className="notice" data-tone="bad">
          {status === 'stale' ? `${error}\nIts last good graph is still served.` : error}
        </p>
      )}
      <div className="facts">
        <Fact label="Used for">{modes.map(wordFor).join(', ') || 'Nothing'}</Fact>
        {isIngested && (
          <>
            <Fact label="Triples">{triples.toLocaleString()}</Fact>
            <Fact label="Last good read">
              <When at={ingestedAt} />
            </Fact>
            <Fact label="Next run">
              {nextRunAt ? <When at={nextRunAt} /> : 'on demand'} {schedule && <code>{schedule}</code>}
            </Fact>
          </>
        )}
      </div>
      {isIngested && <Runs key={`${status} ${ingestedAt ?? ''}`} source={source} />}
    </Card>
  );
}

function Runs({ source: { id, name } }: { source: GraphSource }): ReactNode {
  const runs = usePages('GET /graph/sources/:id/ingestions', { id, limit: 5 }, { isChanging: (run) => !run.endedAt });
  return (
    <PagedTable
      label={`Runs of ${name}`}
      pages={runs}
      columns={{
        Run: ({ requestedAt }) => <When at={requestedAt} />,
        Status: ({ status }) => <Status of={status} />,
        'Asked by': ({ requestedBy }) => <Name of={requestedBy} />,
        Took: ({ startedAt, endedAt }) =>
          startedAt && endedAt && formatDuration(Date.parse(endedAt) - Date.parse(startedAt)),
        Result: (run) => <span className="wrap">{resultOf(run)}</span>,
      }}
    />
  );
}

function resultOf({ error, triples, changed }: Ingestion): string | undefined {
  if (triples === undefined) return error?.split('\n')[0];
  return changed ? `${triples.toLocaleString()} triples` : 'Nothing new';
}
