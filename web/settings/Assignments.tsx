import { type ReactNode, useState } from 'react';
import { warnOfIdlePermissions } from '../../core/identity/idlePermissions.js';
import type { Permission } from '../../core/identity/rights.js';
import type { Assignment, Role } from '../../core/identity/schemas.js';
import { wordFor } from '../../core/wordFor.js';
import { api, usePages } from '../api.js';
import { useMe } from '../session.js';
import { Action, type Answers } from '../ui/Action.js';
import { Check, Choice } from '../ui/Fields.js';
import { Name } from '../ui/Name.js';
import { Card } from '../ui/Page.js';
import { Picker, SOURCES } from '../ui/Picker.js';
import { Empty } from '../ui/States.js';
import { PagedTable } from '../ui/Table.js';
import { PermissionList } from './Permissions.js';

export function Assignments({ roles }: { roles: Role[] }): ReactNode {
  const pages = usePages('GET /role-assignments', {});
  const [granted, setGranted] = useState<Assignment>();
  async function grant({ text }: Answers): Promise<void> {
    const body = {
      role: text('role') ?? '',
      subject: text('subject') ?? '',
      domain: text('domain'),
      subdomains: text('subdomains') !== undefined,
      product: text('product'),
      environment: text('environment'),
    };
    setGranted(await api('POST /role-assignments', { body }));
  }
  const action = roles.length > 0 && (
    <Action label="Grant a role" confirm="Grant" tone="primary" run={grant}>
      <GrantFields roles={roles} />
    </Action>
  );
  const isOutOfSight = pages.hasNextPage && !pages.data?.some(({ id }) => id === granted?.id);

  return (
    <Card title="Who has which role" actions={action}>
      {isOutOfSight && granted?.warnings && (
        <p className="notice" data-tone="warn" role="status">
          The role is granted. {granted.warnings.join('\n')}
        </p>
      )}
      <PagedTable
        label="Assignments"
        pages={pages}
        empty={<Empty title="No role has been granted">Owners in the catalog have theirs without that.</Empty>}
        columns={{
          Who: ({ subject, warnings }) => (
            <div className="stack tight">
              <strong>
                <Name of={subject} />
              </strong>
              {warnings && (
                <p className="notice small roomy" data-tone="warn">
                  {warnings.join('\n')}
                </p>
              )}
            </div>
          ),
          Role: ({ role }) => <span title={role}>{wordFor(role)}</span>,
          On: (assignment) => <Reach of={assignment} />,
          In: ({ environment }) => environment ?? 'All environments',
          Actions: ({ id, role, subject }) => (
            <Action label="Revoke" tone="danger" run={() => api('DELETE /role-assignments/:id', { id })}>
              <p>
                Take the role {wordFor(role)} from <Name of={subject} />?
              </p>
            </Action>
          ),
        }}
      />
    </Card>
  );
}

function Reach({ of: { product, domain, subdomains } }: { of: Assignment }): ReactNode {
  if (product) return <Name of={product} />;
  if (!domain) return 'Everything';
  return (
    <>
      The domain <Name of={`domain:${domain}`} />
      {subdomains && ' and its subdomains'}
    </>
  );
}

function GrantFields({ roles }: { roles: Role[] }): ReactNode {
  const { environments } = useMe();
  // The least that can be given comes first.
  const offered = roles.toSorted(
    (a, b) => Number(b.id === 'consumer') - Number(a.id === 'consumer') || a.id.localeCompare(b.id),
  );
  const [role, setRole] = useState(offered[0]?.id);
  const [on, setOn] = useState('');
  const [environment, setEnvironment] = useState('');
  const permissions = (roles.find(({ id }) => id === role)?.permissions ?? []) as Permission[];
  // Which domain or product it is makes no difference.
  const idle = warnOfIdlePermissions(permissions, {
    ...(on && { [on]: 'any' }),
    environment: environment || undefined,
  });
  return (
    <>
      <Picker label="To" name="subject" source={SOURCES.people} isOpen isRequired />
      <Choice
        label="Role"
        name="role"
        options={offered.map(({ id }) => [id, wordFor(id)])}
        value={role}
        onChange={({ target }) => setRole(target.value)}
      />
      <PermissionList of={permissions} />
      <div className="row">
        <Choice
          label="On"
          options={[
            ['', 'Everything'],
            ['domain', 'A domain'],
            ['product', 'A product'],
          ]}
          value={on}
          onChange={({ target }) => setOn(target.value)}
        />
        <Choice
          label="In"
          name="environment"
          options={[['', 'All environments'], ...environments]}
          value={environment}
          onChange={({ target }) => setEnvironment(target.value)}
        />
      </div>
      {on === 'domain' && (
        <>
          <Picker label="Domain" name="domain" source={SOURCES.domains} isOpen isRequired />
          <Check label="Also on its subdomains" name="subdomains" />
        </>
      )}
      {on === 'product' && <Picker label="Product" name="product" source={SOURCES.products} isOpen isRequired />}
      {idle && (
        <p className="notice" data-tone="warn" role="status">
          {idle}
        </p>
      )}
    </>
  );
}
