import { type ReactNode, useState } from 'react';
import { allPermissions, type Permission } from '../../core/identity/rights.js';
import type { Token } from '../../core/identity/schemas.js';
import { api, usePages } from '../api.js';
import { useMe } from '../session.js';
import { Action, type Answers } from '../ui/Action.js';
import { Copyable } from '../ui/Copyable.js';
import { Choice, Field } from '../ui/Fields.js';
import { Name } from '../ui/Name.js';
import { Card } from '../ui/Page.js';
import { Picker, SOURCES } from '../ui/Picker.js';
import { Empty } from '../ui/States.js';
import { Status, When } from '../ui/Status.js';
import { PagedTable } from '../ui/Table.js';
import { PermissionChecks, PermissionList } from './Permissions.js';

export function Tokens(): ReactNode {
  const { can } = useMe();
  const isManager = can('identity.manage', {});
  const [made, setMade] = useState<Token>();
  const pages = usePages('GET /tokens', { all: isManager });
  // It may also have been revoked elsewhere, or have expired.
  const hasEnded = pages.data?.some(({ id, status }) => id === made?.id && status !== 'active');
  async function create({ text, all }: Answers): Promise<void> {
    const scope = all('scope') as Permission[];
    const body = {
      name: text('name') ?? '',
      ttl: text('ttl'),
      service: text('service')?.replace(/^service:/, ''),
      scope: scope.length > 0 ? scope : undefined,
    };
    setMade(await api('POST /tokens', { body }));
  }
  async function revoke(id: string): Promise<void> {
    await api('DELETE /tokens/:id', { id });
    if (id === made?.id) setMade(undefined);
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
      {isManager && (
        <Picker
          label="For a service, new or known, in place of you (optional)"
          name="service"
          source={SOURCES.services}
          isOpen
        />
      )}
      <details>
        <summary>Limit it to these (optional)</summary>
        <div className="stack tight">
          <PermissionChecks name="scope" offered={allPermissions.filter((name) => can(name))} />
        </div>
      </details>
    </Action>
  );

  return (
    <Card title={isManager ? 'All tokens' : 'Your tokens'} actions={action}>
      {made?.token && !hasEnded && (
        <div className="notice stack tight" data-tone="good" role="status">
          <Copyable label={made.name} text={made.token} />
          <div className="row spread">
            <p>Copy it now. It will not be shown again.</p>
            <button className="button" onClick={() => setMade(undefined)}>
              Hide it
            </button>
          </div>
        </div>
      )}
      <PagedTable
        label="Tokens"
        pages={pages}
        empty={<Empty title="There is no token">Scripts and pipelines need one.</Empty>}
        columns={{
          Token: ({ name, kind, scope }) => (
            <>
              <strong>{name}</strong> {kind === 'assistant' && <span className="muted small">AI assistant</span>}
              {scope && (
                <div className="muted small">
                  <PermissionList of={scope} />
                </div>
              )}
            </>
          ),
          For: ({ subject }) => <Name of={subject} />,
          Status: ({ status }) => <Status of={status} />,
          Expires: ({ expiresAt }) => <When at={expiresAt} />,
          Actions: ({ id, name, status }) =>
            status === 'active' && (
              <Action label="Revoke" tone="danger" run={() => revoke(id)}>
                <p>Whatever uses {name} stops working at once, and so does every token that was made with it.</p>
              </Action>
            ),
        }}
      />
    </Card>
  );
}
