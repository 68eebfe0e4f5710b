import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { nameIn, productUrnOf } from '../../core/catalog/refs.js';
import type { UnitSummary } from '../../core/provisioning/schemas.js';
import { Grants } from '../access/Grants.js';
import { useAllItems, useApi } from '../api.js';
import { titleOfEntity } from '../catalog/EntityLink.js';
import { productPath } from '../paths.js';
import { useMe } from '../session.js';
import { Card, Page } from '../ui/Page.js';
import { Empty, Loaded } from '../ui/States.js';
import { Status } from '../ui/Status.js';
import { Table } from '../ui/Table.js';
import { Failing } from './Failing.js';
import { SHOWN, useScope } from './useScope.js';

export function Home(): ReactNode {
  const { name, can } = useMe();
  return (
    <Page title="Home" about={`Signed in as ${name}`}>
      {can('deployments.read') ? <ForProducers /> : <ForConsumers />}
    </Page>
  );
}

function ForProducers(): ReactNode {
  const units = useAllItems('GET /units', {}, { every: 15_000 });
  return (
    <>
      <div className="columns">
        <Waiting />
        <Card title="Failing">
          <Loaded query={units}>{(all) => <Failing units={all} />}</Loaded>
        </Card>
      </div>
      <Loaded query={units}>{(all) => <Products units={all} />}</Loaded>
    </>
  );
}

function ForConsumers(): ReactNode {
  const { can } = useMe();
  return (
    <>
      <Card title="Find data">
        <p>
          The <Link href="/marketplace">marketplace</Link> has all that is deployed, with its columns and its contract.
          Ask for access there.
        </p>
      </Card>
      {(can('plans.approve') || can('access.approve')) && <Waiting />}
      {can('access.request') && <Grants title="My access" mine />}
    </>
  );
}

function Waiting(): ReactNode {
  return (
    <Card title="Waiting for you">
      <Approvals />
    </Card>
  );
}

function Approvals(): ReactNode {
  const { can } = useMe();
  const plans = useApi('GET /plans', { waiting: true, limit: SHOWN }, { enabled: can('plans.approve') });
  const requests = useApi('GET /access-requests', { waiting: true, limit: SHOWN }, { enabled: can('access.approve') });
  const unanswered = [plans, requests].find(({ isLoading, error }) => isLoading || error);
  if (unanswered) return <Loaded<unknown> query={unanswered}>{() => null}</Loaded>;
  const items = [
    ...(plans.data?.items ?? []).map((it) => ({
      ...it,
      href: `/plans/${it.id}`,
      what: `Review: ${it.operation} ${nameIn(it.product)}`,
    })),
    ...(requests.data?.items ?? []).map((it) => ({
      ...it,
      href: `/requests/${it.id}`,
      what: `Access to ${it.targetName}`,
    })),
  ];
  if (items.length === 0)
    return <Empty title="Nothing waits for you">Plans and requests that need your approval show here.</Empty>;
  return (
    <ul className="list">
      {items.map(({ href, what, environment, createdBy }) => (
        <li key={href}>
          <Link href={href}>
            {what} in {environment}
          </Link>
          <p className="muted small">by {createdBy}</p>
        </li>
      ))}
    </ul>
  );
}

function Products({ units }: { units: UnitSummary[] }): ReactNode {
  const { environments } = useMe();
  const { isAll, products, systems } = useScope();
  const filter = systems.map((ref) => `metadata.name=${nameIn(ref)}`).join();
  const listed =
    useApi('GET /entities', { kind: 'system', filter, limit: SHOWN }, { enabled: isAll || systems.length > 0 }).data
      ?.items ?? [];
  const titles = new Map([
    ...products.map((id) => [id, nameIn(id)] as const),
    ...units.map(({ id, name }) => [id.toLowerCase(), name] as const),
    ...listed.map((entity) => [productUrnOf(entity.ref), titleOfEntity(entity)] as const),
  ]);
  const stateIn = (environment: string) => (id: string) => {
    const unit = units.find((it) => it.environment === environment && it.id.toLowerCase() === id);
    return unit && unit.status !== 'undeployed' ? (
      <span className="row">
        <Status of={unit.status} />
        <span className="muted small">{unit.version}</span>
      </span>
    ) : (
      <span className="muted">–</span>
    );
  };

  return (
    <Card
      title={isAll ? 'All products' : 'My products'}
      actions={<Link href="/catalog?kind=system">Browse the catalog</Link>}
    >
      <Table
        label="Products"
        rows={[...titles.keys()].sort().slice(0, SHOWN)}
        empty={<Empty title="No products yet">Those that you or your teams own show here.</Empty>}
        columns={{
          Product: (id) => (
            <>
              <Link href={productPath(id)}>{titles.get(id)}</Link>
              <p className="muted small">{nameIn(id)}</p>
            </>
          ),
          ...Object.fromEntries(environments.map((environment) => [environment, stateIn(environment)])),
        }}
      />
    </Card>
  );
}
