import type { ReactNode } from 'react';
import { Link, useLocation } from 'wouter';
import { describeTally } from '../../core/operations/describeTally.js';
import { api, usePages } from '../api.js';
import { useMe } from '../session.js';
import { Action, type Answers } from '../ui/Action.js';
import { Field } from '../ui/Fields.js';
import { Name } from '../ui/Name.js';
import { Card } from '../ui/Page.js';
import { Empty } from '../ui/States.js';
import { When } from '../ui/Status.js';
import { PagedTable } from '../ui/Table.js';
import { RolloutStatus } from './RolloutStatus.js';
import { TargetFields } from './TargetFields.js';

export function Rollouts(): ReactNode {
  const [, navigate] = useLocation();
  async function start({ text }: Answers): Promise<void> {
    const [environment = '', adapter = '', size] = ['environment', 'adapter', 'batchSize'].map(text);
    const { id } = await api('POST /rollouts', {
      body: { environment, adapter, batchSize: Number(size) || undefined },
    });
    navigate(`/rollouts/${id}`);
  }
  const { can, environments } = useMe();
  const mayStart = (environment: string) =>
    can('operations.manage', { environment }) &&
    can('deployments.plan', { environment }) &&
    can('deployments.run', { environment });
  const action = environments.some(mayStart) && (
    <Action label="Start a rollout" confirm="Start" run={start}>
      <p>
        Each of the adapter&apos;s products is provisioned again as it is deployed. A failure stops the later batches.
      </p>
      <TargetFields withAdapter />
      <Field label="Products in a batch (optional)" name="batchSize" type="number" min={1} />
    </Action>
  );

  return (
    <Card title="Rollouts" actions={action}>
      <PagedTable
        label="Rollouts"
        pages={usePages('GET /rollouts', { limit: 10 }, { isChanging: ({ status }) => status === 'running' })}
        empty={
          <Empty title="There has been no rollout">
            One redeploys all products of an adapter.
            {!action && ' Starting one takes the rights to operate, plan and deploy in a whole environment.'}
          </Empty>
        }
        columns={{
          Adapter: ({ id, adapter }) => (
            <Link href={`/rollouts/${id}`}>
              <code>{adapter}</code>
            </Link>
          ),
          Environment: ({ environment }) => environment,
          Status: (rollout) => <RolloutStatus of={rollout} />,
          Outcome: describeTally,
          By: ({ createdBy }) => <Name of={createdBy} />,
          When: ({ createdAt }) => <When at={createdAt} />,
        }}
      />
    </Card>
  );
}
