import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { nameIn } from '../../core/catalog/refs.js';
import { describeHold } from '../../core/operations/describeHold.js';
import type { Hold, HoldQueue } from '../../core/operations/schemas.js';
import { api, useApi } from '../api.js';
import { useMe } from '../session.js';
import { Action, type Answers } from '../ui/Action.js';
import { Field } from '../ui/Fields.js';
import { WithNames } from '../ui/Name.js';
import { Card } from '../ui/Page.js';
import { Empty, Loaded } from '../ui/States.js';
import { Status, When } from '../ui/Status.js';
import { Table } from '../ui/Table.js';
import { TargetFields } from './TargetFields.js';

export function Holds(): ReactNode {
  const { can, environments } = useMe();
  const place = ({ text }: Answers) =>
    api('POST /holds', {
      body: { environment: text('environment') ?? '', adapter: text('adapter'), reason: text('reason') },
    });
  const reason = <Field label="Why, for those who wait (optional)" name="reason" />;
  const actions = environments.some((environment) => can('operations.manage', { environment })) && (
    <>
      <Action label="Freeze an environment" confirm="Freeze" run={place}>
        <p>New deployments queue. Those that have begun go on.</p>
        <TargetFields />
        {reason}
      </Action>
      <Action label="Pause an adapter" confirm="Pause" run={place}>
        <p>Every call to it queues, revokes too.</p>
        <TargetFields withAdapter />
        {reason}
      </Action>
    </>
  );

  return (
    <Card title="Holds" actions={actions}>
      <Loaded query={useApi('GET /holds', {}, { every: 10_000 })}>
        {({ items }) => (
          <Table
            label="Holds"
            rows={items}
            empty={<Empty title="Nothing is held" />}
            columns={{
              Status: ({ status }) => <Status of={status} />,
              Hold: (hold) => <WithNames text={describeHold(hold)} />,
              Since: ({ createdAt }) => <When at={createdAt} />,
              Actions: (hold) => can('operations.manage', hold) && <Release hold={hold} />,
            }}
          />
        )}
      </Loaded>
    </Card>
  );
}

/** The hold of a restore is released only for the very calls that were shown. */
function Release({ hold: { id, status } }: { hold: Hold }): ReactNode {
  const release = ({ text }: Answers) =>
    api('POST /holds/:id/release', { id, body: status === 'restored' ? { digest: text('digest') } : {} });
  return (
    <Action label="Release" confirm="Let them go" run={release}>
      <Queue id={id} />
    </Action>
  );
}

function Queue({ id }: { id: string }): ReactNode {
  // It is read once for each asking, since it is gone after its release.
  const query = useQuery({
    queryKey: ['hold', id],
    queryFn: () => api('GET /holds/:id', { id }),
    staleTime: 'static',
    gcTime: 0,
  });
  return <Loaded query={query}>{(queue) => <Calls {...queue} />}</Loaded>;
}

function Calls({ calls, digest }: HoldQueue): ReactNode {
  return (
    <>
      <input type="hidden" name="digest" value={digest} />
      <Table
        label="Calls that wait"
        rows={calls}
        empty={<p>No call waits.</p>}
        columns={{
          Call: ({ action }) => action,
          Component: ({ component, environment }) => `${nameIn(component)} in ${environment}`,
          Detail: ({ refs, removeData }) =>
            refs ? `Access for ${refs.join(', ') || 'nobody'}` : removeData && 'It may delete data',
        }}
      />
    </>
  );
}
