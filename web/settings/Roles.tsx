import type { ReactNode } from 'react';
import { allPermissions, type Permission } from '../../core/identity/rights.js';
import { api, useApi, usePages } from '../api.js';
import { useMe } from '../session.js';
import { Action, type Answers } from '../ui/Action.js';
import { Check, Checks, Choice, Field } from '../ui/Fields.js';
import { Card } from '../ui/Page.js';
import { Empty, Loaded } from '../ui/States.js';
import { PagedTable, Table } from '../ui/Table.js';
import { Tags } from '../ui/Tags.js';

export function Roles(): ReactNode {
  const roles = useApi('GET /roles', {});
  const define = ({ text, all }: Answers) =>
    api('POST /roles', { body: { name: text('name') ?? '', permissions: all('permissions') as Permission[] } });
  const action = (
    <Action label="Define a role" confirm="Save" run={define}>
      <Field label="Name" name="name" required placeholder="auditor" />
      <Checks label="Permissions" name="permissions" options={allPermissions} />
    </Action>
  );

  return (
    <>
      <Assignments roles={roles.data?.items.map(({ id }) => id).reverse() ?? []} />
      <Card title="Roles" actions={action}>
        <Loaded query={roles}>
          {({ items }) => (
            <Table
              label="Roles"
              rows={items}
              columns={{
                Role: ({ id }) => <strong>{id}</strong>,
                Permissions: ({ permissions }) => <Tags tags={permissions} />,
                Actions: ({ id: name, status }) =>
                  status === 'custom' && (
                    <Action label="Delete" tone="danger" run={() => api('DELETE /roles/:name', { name })}>
                      <p>Whoever holds {name} loses it.</p>
                    </Action>
                  ),
              }}
            />
          )}
        </Loaded>
      </Card>
    </>
  );
}

function Assignments({ roles }: { roles: string[] }): ReactNode {
  const { environments } = useMe();
  const grant = ({ text }: Answers) =>
    api('POST /role-assignments', {
      body: {
        role: text('role') ?? '',
        subject: text('subject') ?? '',
        domain: text('domain'),
        subdomains: text('subdomains') !== undefined,
        product: text('product'),
        environment: text('environment'),
      },
    });
  const action = (
    <Action label="Grant a role" confirm="Grant" tone="primary" run={grant}>
      <div className="row">
        <Choice label="Role" name="role" options={roles} />
        <Field label="To" name="subject" required placeholder="group:platform" />
      </div>
      <div className="row">
        <Field label="On a domain (optional)" name="domain" />
        <Field label="Or on a product (optional)" name="product" />
      </div>
      <Check label="Also on the domain's subdomains" name="subdomains" />
      <Choice label="In" name="environment" options={[['', 'All environments'], ...environments]} />
    </Action>
  );

  return (
    <Card title="Who has which role" actions={action}>
      <PagedTable
        label="Assignments"
        pages={usePages('GET /role-assignments', {})}
        empty={<Empty title="No role has been granted">Owners in the catalog have theirs without that.</Empty>}
        columns={{
          Who: ({ subject }) => <strong>{subject}</strong>,
          Role: ({ role }) => role,
          On: ({ product, domain, subdomains }) =>
            product ?? (domain ? `domain:${domain}${subdomains ? ' and subdomains' : ''}` : 'everything'),
          In: ({ environment }) => environment ?? 'all environments',
          Actions: ({ id, role, subject }) => (
            <Action label="Revoke" tone="danger" run={() => api('DELETE /role-assignments/:id', { id })}>
              <p>
                Take {role} from {subject}?
              </p>
            </Action>
          ),
        }}
      />
    </Card>
  );
}
