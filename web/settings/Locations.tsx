import type { ReactNode } from 'react';
import type { Location } from '../../core/catalog/schemas.js';
import { type Trust, TRUSTS } from '../../core/catalog/trust.js';
import { count } from '../../core/quantities.js';
import { api, useApi, usePages } from '../api.js';
import { AddLocation } from '../catalog/AddLocation.js';
import { useMe } from '../session.js';
import { Action } from '../ui/Action.js';
import { Checks } from '../ui/Fields.js';
import { Findings } from '../ui/Findings.js';
import { Card } from '../ui/Page.js';
import { Empty } from '../ui/States.js';
import { Status, When } from '../ui/Status.js';
import { PagedTable } from '../ui/Table.js';

export function Locations(): ReactNode {
  const locations = usePages(
    'GET /locations',
    { limit: 20 },
    { isChanging: ({ status }) => status === 'syncing' || status === 'removing' },
  );
  return (
    <Card title="Locations" actions={<AddLocation />}>
      <PagedTable
        label="Locations"
        pages={locations}
        empty={<Empty title="There is no location">Add a Git repository to fill the catalog.</Empty>}
        columns={{
          Location: (location) => <Summary location={location} />,
          Status: ({ status, errors }) =>
            status === 'synced' && errors ? (
              <Status of="invalid">{count(errors, 'error')}</Status>
            ) : (
              <Status of={status} />
            ),
          Entities: ({ entities }) => entities,
          Read: ({ syncedAt }) => <When at={syncedAt} />,
          Actions: (location) => <Manage location={location} />,
        }}
      />
    </Card>
  );
}

function Summary({ location: { id, target, trust, error, errors, status } }: { location: Location }): ReactNode {
  const findings =
    useApi(
      'GET /locations/:id',
      { id },
      { enabled: status === 'synced' || status === 'stale', every: errors ? 10_000 : undefined },
    ).data?.findings ?? [];
  return (
    <div className="stack tight">
      <code>{target}</code>
      {trust.length > 0 && <span className="muted small">Trusted with {trust.join(', ')}</span>}
      {error && (
        <p className="notice" data-tone="bad">
          {error}
        </p>
      )}
      {findings.length > 0 && (
        <details>
          <summary>{count(findings.length, 'finding')}</summary>
          <div className="stack tight">
            <Findings findings={findings} />
          </div>
        </details>
      )}
    </div>
  );
}

function Manage({ location: { id, target, trust, createdBy } }: { location: Location }): ReactNode {
  const { can, ref } = useMe();
  return (
    <div className="row">
      {can('catalog.sync') && <Action label="Read again" run={() => api('POST /locations/sync', { body: { id } })} />}
      {can('catalog.trust', {}) && (
        <Action
          label="Trust"
          confirm="Save"
          run={({ all }) => api('PUT /locations/:id/trust', { id, body: { trust: all('trust') as Trust[] } })}
        >
          <Checks label="Whoever can push to it decides these" name="trust" options={TRUSTS} chosen={trust} />
        </Action>
      )}
      {((createdBy === ref && trust.length === 0 && can('catalog.add')) || can('catalog.manage', {})) && (
        <Action label="Remove" tone="danger" run={() => api('DELETE /locations/:id', { id, wait: 30 })}>
          <p>
            The entities of <code>{target}</code> leave the catalog. Deployed products stay, as orphans.
          </p>
        </Action>
      )}
    </div>
  );
}
