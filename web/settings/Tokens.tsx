import { type ReactNode, useState } from 'react';
import { allPermissions, type Permission } from '../../core/identity/rights.js';
import { api, usePages } from '../api.js';
import { useMe } from '../session.js';
import { Action, type Answers } from '../ui/Action.js';
import { Checks, Choice, Field } from '../ui/Fields.js';
import { Card } from '../ui/Page.js';
import { Empty } from '../ui/States.js';
import { Status, When } from '../ui/Status.js';
import { PagedTable } from '../ui/Table.js';

export function Tokens(): ReactNode {
  const { can } = useMe();
  const isManager = can('identity.manage', {});
  const [secret, setSecret] = useState<string>();
  async function create({ text, all }: Answers): Promise<void> {
    const scope = all('scope') as Permission[];
    const body = {
      name: text('name') ?? '',
      ttl: text('ttl'),
      service: text('service'),
      scope: scope.length > 0 ? scope : undefined,
    };
    setSecret((await api('POST /tokens', { body })).token);
  }
  const action = (
    <Action label="Make a token" confirm="Make it" tone="primary" run={create}>
      <div className="row">
        <Field label="What it is for" name="name" required />
        <Choice
          label="It lasts"
          name="ttl"
          options={[
            ['90d', '90 days'],
            ['7d', 'A week'],
            ['365d', 'A year'],
            ['never', 'Until it is revoked'],
          ]}
        />
      </div>
      {isManager && <Field label="For this service, in place of you (optional)" name="service" />}
      <Checks label="Limit it to these (optional)" name="scope" options={allPermissions.filter((name) => can(name))} />
    </Action>
  );

  return (
    <Card title={isManager ? 'All tokens' : 'Your tokens'} actions={action}>
      {secret && (
        <div className="notice" data-tone="good" role="status">
          <p>Copy it now. It will not be shown again.</p>
          <code>{secret}</code>
        </div>
      )}
      <PagedTable
        label="Tokens"
        pages={usePages('GET /tokens', { all: isManager })}
        empty={<Empty title="There is no token">Scripts and pipelines need one.</Empty>}
        columns={{
          Token: ({ name, kind, scope }) => (
            <>
              <strong>{name}</strong> {kind === 'assistant' && <span className="muted small">AI assistant</span>}
              <p className="muted small">{scope?.join(', ')}</p>
            </>
          ),
          For: ({ subject }) => subject,
          Status: ({ status }) => <Status of={status} />,
          Expires: ({ expiresAt }) => <When at={expiresAt} />,
          Actions: ({ id, name, status }) =>
            status === 'active' && (
              <Action label="Revoke" tone="danger" run={() => api('DELETE /tokens/:id', { id })}>
                <p>Whatever uses {name} stops working at once, and so does every token that was made with it.</p>
              </Action>
            ),
        }}
      />
    </Card>
  );
}
