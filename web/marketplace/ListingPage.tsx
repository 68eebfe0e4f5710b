import { lazy, type ReactNode } from 'react';
import { Link } from 'wouter';
import { nameIn } from '../../core/catalog/refs.js';
import type { ListingRef, Offer } from '../../core/marketplace/schemas.js';
import { count } from '../../core/quantities.js';
import type { CustomPage } from '../../core/views/customPages.js';
import { wordFor } from '../../core/wordFor.js';
import { Deputies } from '../access/Deputies.js';
import { Grants } from '../access/Grants.js';
import { MyAccess, usePortAccess } from '../access/MyAccess.js';
import { PortUsage } from '../access/PortUsage.js';
import { QueryTab } from '../access/QueryTab.js';
import { Readers } from '../access/Readers.js';
import { useApi } from '../api.js';
import { ContractHealth } from '../contracts/ContractHealth.js';
import { ContractHistory } from '../contracts/ContractHistory.js';
import { Deprecate, Warnings } from '../contracts/Warnings.js';
import { Results } from '../governance/Results.js';
import { listingPath } from '../paths.js';
import { Freshness } from '../runs/Freshness.js';
import { useMe } from '../session.js';
import { Id } from '../ui/Id.js';
import { Name } from '../ui/Name.js';
import { Card, Page, Tabs } from '../ui/Page.js';
import { Loaded } from '../ui/States.js';
import { Status, When } from '../ui/Status.js';
import { Table } from '../ui/Table.js';
import { useCustomPages } from '../views/customPages/useCustomPages.js';
import { View } from '../views/View.js';
import { AtAGlance } from './AtAGlance.js';
import { Badges } from './Badges.js';
import { Discussion } from './Discussion.js';

const Embedded = lazy(() => import('../views/customPages/Embedded.js'));
const LineageTab = lazy(() => import('../lineage/LineageTab.js'));

export default function ListingPage({ params }: { params: ListingRef & { '*'?: string } }): ReactNode {
  const { can } = useMe();
  const ref = { environment: params.environment, id: params.id };
  const query = useApi('GET /listings/:environment/:id', ref, { every: 10_000 });
  const { data } = query;
  const { data: access } = usePortAccess(data);
  const canRead = access?.status === 'active';
  const customTabs = useCustomPages(data && placeOf(data)).map((page) => ({
    name: page.title,
    path: page.path,
    content: <Embedded key={`${page.identifier} ${listingPath(ref)}`} page={page} listing={ref} />,
  }));
  // A custom page may have routes of its own below its tab's.
  const tab = customTabs.find(({ path }) => params['*']?.startsWith(`${path}/`))?.path ?? params['*'];
  const about = data && (
    <>
      {data.parent && <Link href={listingPath({ ...ref, id: data.product })}>{data.productName}</Link>}{' '}
      {data.parent && '· '}
      {wordFor(data.type)} in {data.environment}
      {data.owner && (
        <>
          {' '}
          · owned by <Name of={data.owner} />
        </>
      )}{' '}
      · <Id of={data.id} />
    </>
  );
  const actions = data && (
    <>
      {data.environments
        .filter((it) => it !== ref.environment)
        .map((environment) => (
          <Link key={environment} className="button" href={listingPath({ ...ref, environment })}>
            In {environment}
          </Link>
        ))}
      <Deprecate offer={data} />
      {data.shoppable && can('access.request') && !access?.pending.length && (
        <Link className={canRead ? 'button' : 'button primary'} href={`${listingPath(ref)}/request`}>
          {canRead ? 'Request more access' : 'Request access'}
        </Link>
      )}
    </>
  );

  const tabsOf = (offer: Offer) => ({
    Overview: (
      <>
        {offer.consumable && <AtAGlance offer={offer} />}
        <View
          page={offer.parent ? 'marketplace_component' : 'marketplace_system'}
          subject={offer.id}
          environment={offer.environment}
        />
      </>
    ),
    Query: access?.offers.query && can('data.read') && (
      <QueryTab key={listingPath(ref)} offer={offer} canRead={canRead} />
    ),
    Contract: offer.parent && offer.contracts[0] && (
      <ContractHealth
        environment={offer.environment}
        id={(offer.contracts.find(({ id }) => id === offer.id) ?? offer.contracts[0]).id}
      />
    ),
    History: offer.parent && <ContractHistory {...ref} />,
    Lineage: <LineageTab key={listingPath(ref)} offer={offer} />,
    Policies: can('policies.read') && <Results product={offer.product} environment={offer.environment} />,
    Usage: (
      <>
        <Usage offer={offer} />
        {access && can('access.read', offer) && <PortUsage port={ref} />}
      </>
    ),
    Access: (
      <>
        <Grants
          title={can('access.read', offer) ? 'Who can read this' : 'Your access'}
          target={offer.id}
          environment={offer.environment}
        />
        {can('access.read', offer) && <Readers target={offer.id} environment={offer.environment} />}
        <Deputies product={offer.product} />
      </>
    ),
    Discussion: <Discussion subject={offer.id} />,
  });
  return (
    <Page
      title={data?.name ?? nameIn(ref.id)}
      badge={data && <Badges listing={data} />}
      about={about}
      actions={actions}
    >
      {data && <Warnings offer={data} />}
      {data?.parent && <Freshness port={ref} />}
      {data && <MyAccess offer={data} />}
      <Loaded query={query}>
        {(offer) => <Tabs base={listingPath(ref)} current={tab} tabs={tabsOf(offer)} more={customTabs} />}
      </Loaded>
    </Page>
  );
}

function placeOf({ parent, consumable }: Offer): CustomPage['place'] | undefined {
  if (parent === undefined) return 'projectPage';
  return consumable ? 'consumableInterfacePage' : undefined;
}

function Usage({ offer: { consumers, readers, versions, environment } }: { offer: Offer }): ReactNode {
  return (
    <div className="halves">
      <Card title="Consumers">
        <p className="muted">
          {count(consumers.length, 'product')} and {count(readers, 'user or group', 'users and groups')} read it.
        </p>
        <ul className="list">
          {consumers.map(({ product: id, name }) => (
            <li key={id}>
              <Link href={listingPath({ environment, id })}>{name}</Link>
            </li>
          ))}
        </ul>
      </Card>
      <Card title="Versions">
        <Table
          label="Versions"
          rows={versions}
          columns={{
            Version: ({ version, product: id, current }) =>
              current ? <Link href={listingPath({ environment, id })}>{version}</Link> : version,
            Since: ({ since }) => <When at={since} />,
            Status: ({ current }) => current && <Status of="deployed" />,
          }}
        />
      </Card>
    </div>
  );
}
