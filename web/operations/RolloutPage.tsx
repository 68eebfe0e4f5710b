import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { describeTally } from '../../core/operations/describeTally.js';
import { api, useApi } from '../api.js';
import { productPath } from '../paths.js';
import { Action } from '../ui/Action.js';
import { Name, WithNames } from '../ui/Name.js';
import { Card, Page } from '../ui/Page.js';
import { Empty, Loaded } from '../ui/States.js';
import { Status, When } from '../ui/Status.js';
import { Table } from '../ui/Table.js';
import { Freeze } from './Freeze.js';
import { RolloutStatus } from './RolloutStatus.js';

export default function RolloutPage({ params: { id } }: { params: { id: string } }): ReactNode {
  const query = useApi('GET /rollouts/:id', { id }, { isChanging: ({ status }) => status === 'running' });
  const { data } = query;
  const about = data && (
    <>
      <code>{data.adapter}</code> · by <Name of={data.createdBy} /> · <When at={data.createdAt} />
    </>
  );
  const cancel = data?.status === 'running' && (
    <Action
      label="Cancel"
      tone="danger"
      confirm="Cancel the rollout"
      run={() => api('POST /rollouts/:id/cancel', { id })}
    >
      <p>No further product starts. Deployments that run are heard out.</p>
    </Action>
  );

  return (
    <Page
      title={data ? `Rollout in ${data.environment}` : 'Rollout'}
      badge={data && <RolloutStatus of={data} />}
      about={about}
      actions={cancel}
    >
      {data?.status === 'running' && <Freeze environment={data.environment} adapter={data.adapter} />}
      <Card title={data && describeTally(data)}>
        <Loaded query={query}>
          {({ products }) => (
            <Table
              label="Products"
              rows={products}
              empty={<Empty title="No product uses this adapter here" />}
              columns={{
                Batch: ({ batch }) => batch,
                Product: (product) => (
                  <Link href={productPath(product.id)}>
                    <Name of={product.id} />
                  </Link>
                ),
                Status: ({ status }) => <Status of={status} />,
                Note: ({ status, note, planId, deploymentId }) =>
                  status === 'running' && note && planId && !deploymentId
                    ? 'Its plan waits'
                    : note && <WithNames text={note} />,
                Actions: ({ planId, deploymentId }) =>
                  deploymentId ? (
                    <Link href={`/deployments/${deploymentId}`}>Its deployment</Link>
                  ) : (
                    planId && <Link href={`/plans/${planId}`}>Its plan</Link>
                  ),
              }}
            />
          )}
        </Loaded>
      </Card>
    </Page>
  );
}
