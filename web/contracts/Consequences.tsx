import type { ReactNode } from 'react';
import { Link } from 'wouter';
import type { Plan } from '../../core/provisioning/schemas.js';
import { shortNameOf } from '../../core/urn.js';
import { ColumnImpact } from '../lineage/ColumnImpact.js';
import { listingPath } from '../paths.js';
import { Name } from '../ui/Name.js';
import { Card } from '../ui/Page.js';
import { Status } from '../ui/Status.js';
import { Table } from '../ui/Table.js';

const CHANGES_SHOWN = 200;

export function Consequences({ plan: { consequences, environment } }: { plan: Plan }): ReactNode {
  const { changes, products, holders, suggestedVersion, acknowledged } = consequences;
  const reads = (ports: string[]) => ports.map(shortNameOf).join(', ');
  const affected = [
    ...products.map(({ id, name, depth, ...it }) => ({
      who: <Link href={listingPath({ environment, id })}>{name}</Link>,
      how: depth === 1 ? reads(it.reads) : `${depth} steps downstream`,
    })),
    ...holders.map((it) => ({ who: it.identity, how: reads(it.reads) })),
  ];
  return (
    <>
      {changes.length > 0 && (
        <Card
          title="Contract changes"
          actions={suggestedVersion && <span className="muted">The next version should be {suggestedVersion}</span>}
        >
          {acknowledged && (
            <p className="notice" data-tone="warn">
              Acknowledged by <Name of={acknowledged.by} />: {acknowledged.reason}
            </p>
          )}
          <Table
            label="Contract changes"
            rows={changes.toSorted((a, b) => a.consumer.localeCompare(b.consumer)).slice(0, CHANGES_SHOWN)}
            columns={{
              'For consumers': ({ consumer }) => <Status of={consumer} />,
              'For the producer': ({ producer }) => <Status of={producer} />,
              Port: ({ port = '' }) => shortNameOf(port),
              Change: ({ message }) => message,
            }}
          />
          {changes.length > CHANGES_SHOWN && <p className="muted">and {changes.length - CHANGES_SHOWN} more</p>}
        </Card>
      )}
      {affected.length > 0 && (
        <Card title="Who is affected">
          <Table label="Affected" rows={affected} columns={{ Who: ({ who }) => who, Reads: ({ how }) => how }} />
        </Card>
      )}
      {consequences.columns && <ColumnImpact impact={consequences.columns} environment={environment} />}
    </>
  );
}
