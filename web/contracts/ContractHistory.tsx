import type { ReactNode } from 'react';
import type { ContractRevision } from '../../core/contracts/schemas.js';
import type { ListingRef } from '../../core/marketplace/schemas.js';
import { keyOf, shortNameOf } from '../../core/urn.js';
import { wordFor } from '../../core/wordFor.js';
import { usePages } from '../api.js';
import { Name } from '../ui/Name.js';
import { Card } from '../ui/Page.js';
import { Empty } from '../ui/States.js';
import { Status, When } from '../ui/Status.js';
import { PagedTable } from '../ui/Table.js';

const CHANGES_SHOWN = 50;

export function ContractHistory({ id, environment }: ListingRef): ReactNode {
  return (
    <Card title="Changes to its contract">
      <PagedTable
        label="Changes to its contract"
        pages={usePages('GET /contracts/:environment/:id/revisions', { id, environment, limit: 20 })}
        empty={<Empty title="No change to show">A deployment that changes the contract shows here.</Empty>}
        columns={{
          When: ({ at, operation, by }) => (
            <>
              <When at={at} />
              <p className="muted small">
                {wordFor(operation)} by <Name of={by} />
              </p>
            </>
          ),
          Version: ({ version }) => version,
          'What changed, for consumers': (revision) => <Changes id={id} revision={revision} />,
        }}
      />
    </Card>
  );
}

function Changes({ id, revision: { changes, acknowledged } }: { id: string; revision: ContractRevision }): ReactNode {
  const breakingFirst = changes.toSorted((a, b) => a.consumer.localeCompare(b.consumer));
  return (
    <div className="stack tight">
      {breakingFirst.slice(0, CHANGES_SHOWN).map(({ consumer, port = id, message }, index) => (
        <p key={index} className="wrap">
          <Status of={consumer} /> {keyOf(port) !== keyOf(id) && `${shortNameOf(port)}: `}
          {message}
        </p>
      ))}
      {changes.length > CHANGES_SHOWN && <p className="muted">and {changes.length - CHANGES_SHOWN} more</p>}
      {acknowledged && (
        <p className="notice wrap" data-tone="warn">
          Acknowledged by <Name of={acknowledged.by} />: {acknowledged.reason}
        </p>
      )}
    </div>
  );
}
