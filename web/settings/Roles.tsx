import type { ReactNode } from 'react';
import { foldText } from '../../core/foldText.js';
import type { Permission } from '../../core/identity/rights.js';
import type { Role } from '../../core/identity/schemas.js';
import { count } from '../../core/quantities.js';
import { wordFor } from '../../core/wordFor.js';
import { api, useApi } from '../api.js';
import { Action, type Answers } from '../ui/Action.js';
import { Field } from '../ui/Fields.js';
import { Card } from '../ui/Page.js';
import { Loaded } from '../ui/States.js';
import { Table } from '../ui/Table.js';
import { Assignments } from './Assignments.js';
import { PermissionChecks, PermissionList } from './Permissions.js';

/** Who has a role without being granted it. */
const BY_ITSELF: Partial<Record<string, string>> = {
  administrator: 'the administrators in the configuration',
  deputy: 'those whom an owner names',
  'domain-owner': 'the owners of domains',
  'product-owner': 'the owners of products',
  developer: 'the teams of products',
};

export function Roles(): ReactNode {
  const roles = useApi('GET /roles', {});
  const action = (
    <Action label="Define a role" confirm="Save" run={(answers) => save(nameIn(answers), answers, { replace: false })}>
      <Field label="Name" name="name" required maxLength={63} placeholder="Auditor" />
      <PermissionChecks name="permissions" />
    </Action>
  );

  return (
    <>
      <Assignments roles={roles.data?.items ?? []} />
      <Card title="Roles" actions={action}>
        <Loaded query={roles}>
          {({ items }) => (
            <Table
              label="Roles"
              rows={items}
              columns={{
                Role: ({ id, status }) => (
                  <>
                    <strong title={id}>{wordFor(id)}</strong>{' '}
                    {status === 'built-in' && <span className="muted small">built in</span>}
                  </>
                ),
                May: ({ permissions }) => <PermissionList of={permissions} />,
                'Held by': holdersOf,
                Actions: (role) => role.status === 'custom' && <Manage role={role} />,
              }}
            />
          )}
        </Loaded>
      </Card>
    </>
  );
}

function holdersOf({ id, holders = 0, isDefault }: Role): string {
  if (isDefault) return 'everybody who signs in';
  const granted = holders > 0 ? [count(holders, 'user or group', 'users or groups')] : [];
  return [BY_ITSELF[id] ?? [], granted].flat().join(', and ') || 'nobody';
}

function Manage({ role }: { role: Role }): ReactNode {
  const { id: name, permissions, holders = 0, isDefault } = role;
  const isHeld = isDefault === true || holders > 0;
  const held = `${wordFor(name)} is held by ${holdersOf(role)}.`;
  return (
    <div className="row">
      <Action label="Edit" confirm="Save" run={(answers) => save(name, answers, { replace: true })}>
        <p className="notice" data-tone={isHeld ? 'warn' : 'plain'}>
          {held} {isHeld && 'A change applies to them at once.'}
        </p>
        <PermissionChecks name="permissions" chosen={permissions} />
      </Action>
      <Action label="Delete" tone="danger" run={() => api('DELETE /roles/:name', { name })}>
        <p>
          {held} {isHeld && 'They lose it at once.'} This cannot be undone.
        </p>
      </Action>
    </div>
  );
}

/** "Data auditor" is `data-auditor`. */
function nameIn({ text }: Answers): string {
  const name = foldText(text('name') ?? '')
    .match(/[a-z\d][a-z\d.]*/g)
    ?.join('-');
  if (!name) throw new Error('The name needs a Latin letter or a digit.');
  return name;
}

function save(name: string, { all }: Answers, { replace }: { replace: boolean }): Promise<Role> {
  const permissions = all('permissions') as Permission[];
  if (permissions.length === 0) throw new Error('Choose at least one permission.');
  return api('POST /roles', { body: { name, permissions, replace } });
}
