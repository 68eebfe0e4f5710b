import type { ReactNode } from 'react';
import type { PortRef } from '../../core/access/readingSchemas.js';
import { useApi } from '../api.js';
import { Name } from '../ui/Name.js';
import { Card } from '../ui/Page.js';
import { Empty, Loaded } from '../ui/States.js';
import { When } from '../ui/Status.js';
import { Table } from '../ui/Table.js';
import { useGrantColumns } from './Grants.js';

/** For a port's team: who has used it, and whose access could go. */
export function PortUsage({ port }: { port: PortRef }): ReactNode {
  const grantColumns = useGrantColumns();
  return (
    <Loaded query={useApi('GET /ports/:environment/:id/usage', port)}>
      {({ people, unused }) => (
        <>
          <Card title="Who has used it in 30 days">
            <p className="muted">
              Queries made in Meshwright are counted. What somebody runs over a login is not seen.
            </p>
            <Table
              label="Who has used it"
              rows={people}
              empty={<Empty title="No use was seen" />}
              columns={{
                Who: ({ identity }) => <Name of={identity} />,
                Queries: ({ queries }) => queries,
                'Last query': ({ lastQueryAt }) => <When at={lastQueryAt} />,
                'Held a login': ({ hasLogin }) => (hasLogin ? 'Yes' : 'No'),
              }}
            />
          </Card>
          {unused.length > 0 && (
            <Card title="Unused grants">
              <p className="muted">Their people have made no query and held no login of ours for 30 days.</p>
              <Table label="Unused grants" rows={unused} columns={grantColumns} />
            </Card>
          )}
        </>
      )}
    </Loaded>
  );
}
