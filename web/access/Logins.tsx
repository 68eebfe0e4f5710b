import type { ReactNode } from 'react';
import { api, useApi } from '../api.js';
import { Action } from '../ui/Action.js';
import { Card } from '../ui/Page.js';
import { Status, When } from '../ui/Status.js';
import { Table } from '../ui/Table.js';

export function Logins(): ReactNode {
  const { data } = useApi(
    'GET /logins',
    {},
    { isChanging: ({ items }) => items.some(({ status }) => status !== 'active') },
  );
  if (!data?.items.length) return null;
  return (
    <Card title="My logins">
      <Table
        label="My logins"
        rows={data.items}
        columns={{
          User: ({ user }) => <code>{user}</code>,
          Environment: ({ environment }) => environment,
          Status: ({ status, note }) => (
            <>
              <Status of={status} />
              <p className="muted small">{note}</p>
            </>
          ),
          Until: ({ expiresAt }) => <When at={expiresAt} />,
          Actions: ({ id, status }) =>
            status === 'active' && (
              <Action label="Disconnect" tone="danger" run={() => api('POST /logins/:id/revoke', { id })}>
                <p>Its password stops working, and its open connections are closed.</p>
              </Action>
            ),
        }}
      />
    </Card>
  );
}
