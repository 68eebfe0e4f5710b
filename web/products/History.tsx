import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { usePages } from '../api.js';
import { Card } from '../ui/Page.js';
import { Empty } from '../ui/States.js';
import { Status, When } from '../ui/Status.js';
import { PagedTable } from '../ui/Table.js';

export function History({ product }: { product: string }): ReactNode {
  const plans = usePages('GET /plans', { product, limit: 20 });
  const deployments = usePages('GET /deployments', { product, limit: 20 }, { isChanging: ({ endedAt }) => !endedAt });
  return (
    <>
      <Card title="Deployments">
        <PagedTable
          label="Deployments"
          pages={deployments}
          columns={columnsFor('deployments')}
          empty={<Empty title="It has never been deployed" />}
        />
      </Card>
      <Card title="Plans">
        <PagedTable
          label="Plans"
          pages={plans}
          columns={columnsFor('plans')}
          empty={<Empty title="No plan has been made" />}
        />
      </Card>
    </>
  );
}

type Work = Record<'id' | 'operation' | 'environment' | 'status' | 'createdBy' | 'createdAt', string> & {
  version?: string;
};

function columnsFor(place: string) {
  return {
    What: ({ id, operation, version }: Work) => (
      <Link href={`/${place}/${id}`}>
        {operation} {version}
      </Link>
    ),
    Environment: ({ environment }: Work) => environment,
    Status: ({ status }: Work) => <Status of={status} />,
    By: ({ createdBy }: Work) => createdBy,
    When: ({ createdAt }: Work) => <When at={createdAt} />,
  };
}
