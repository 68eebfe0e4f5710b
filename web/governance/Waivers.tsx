import type { ReactNode } from 'react';
import { Link } from 'wouter';
import type { Waiver } from '../../core/governance/schemas.js';
import { count } from '../../core/quantities.js';
import { api, useAllItems, usePages } from '../api.js';
import { policyPath, productPath } from '../paths.js';
import { useMe } from '../session.js';
import { Action, type Answers } from '../ui/Action.js';
import { Choice, Field } from '../ui/Fields.js';
import { Name } from '../ui/Name.js';
import { Card } from '../ui/Page.js';
import { Picker, SOURCES } from '../ui/Picker.js';
import { Empty } from '../ui/States.js';
import { Status, When } from '../ui/Status.js';
import { PagedTable } from '../ui/Table.js';

const DAYS = [1, 7, 14, 30, 60, 90, 180, 365];

export function Waivers({ policy }: { policy?: string }): ReactNode {
  const { can } = useMe();
  return (
    <Card title="Waivers" actions={can('policies.waive') && <Grant policy={policy} />}>
      <PagedTable
        label="Waivers"
        pages={usePages('GET /waivers', { policy })}
        empty={<Empty title="There is no waiver">One exempts a product from a policy, for a time.</Empty>}
        columns={{
          Product: ({ product, environment = 'every environment' }) => (
            <>
              <Link href={productPath(product)}>
                <Name of={product} />
              </Link>
              <p className="muted small">in {environment}</p>
            </>
          ),
          Policy: (waiver) => <Link href={policyPath(waiver.policy)}>{waiver.policy}</Link>,
          Status: ({ status }) => <Status of={status}>{status === 'revoked' ? 'ended' : status}</Status>,
          Reason: ({ reason }) => <p className="wrap prose-cell">{reason}</p>,
          Approver: ({ approvedBy }) => <Name of={approvedBy} />,
          Until: ({ status, expiresAt }) => status !== 'revoked' && <When at={expiresAt} />,
          Actions: (waiver) => waiver.status === 'active' && can('policies.waive', waiver) && <End {...waiver} />,
        }}
      />
    </Card>
  );
}

function Grant({ policy }: { policy?: string }): ReactNode {
  const { environments } = useMe();
  function grant({ text, idempotencyKey }: Answers) {
    const [product = '', reason = '', ttl = ''] = ['product', 'reason', 'ttl'].map(text);
    return api('POST /waivers', {
      idempotencyKey,
      body: { policy: policy ?? text('policy') ?? '', product, reason, ttl, environment: text('environment') },
    });
  }
  return (
    <Action label="Grant a waiver" confirm="Grant" run={grant}>
      {policy === undefined && <PolicyChoice />}
      <Picker label="Product" name="product" source={SOURCES.products} isOpen isRequired />
      <Choice label="Environment" name="environment" options={[['', 'All'], ...environments]} />
      <Field label="Reason" name="reason" required />
      <Choice
        label="For how long"
        name="ttl"
        defaultValue="30d"
        options={DAYS.map((days) => [`${days}d`, count(days, 'day')])}
      />
    </Action>
  );
}

function PolicyChoice(): ReactNode {
  const policies = useAllItems('GET /policies', {}).data ?? [];
  return (
    <Choice label="Policy" name="policy" required options={[['', 'Choose one'], ...policies.map(({ name }) => name)]} />
  );
}

function End({ id, policy, product }: Waiver): ReactNode {
  return (
    <Action label="End" confirm="End the waiver" tone="danger" run={() => api('DELETE /waivers/:id', { id })}>
      <p>
        “{policy}” applies to <Name of={product} /> again at once, also to plans that exist already. An ended waiver
        cannot be brought back.
      </p>
    </Action>
  );
}
