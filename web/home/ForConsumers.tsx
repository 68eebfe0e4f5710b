import type { ReactNode } from 'react';
import { Link } from 'wouter';
import type { Grant } from '../../core/access/schemas.js';
import { isWithin, keyOf } from '../../core/urn.js';
import { useAllItems, useApi } from '../api.js';
import { PortWarnings } from '../contracts/PortWarnings.js';
import { useTroubledContracts } from '../contracts/useTroubledContracts.js';
import { listingPath } from '../paths.js';
import { FreshnessBadge } from '../runs/Freshness.js';
import { useMe } from '../session.js';
import { Ago } from '../ui/Ago.js';
import { Name, WithNames } from '../ui/Name.js';
import { Card } from '../ui/Page.js';
import { Stat } from '../ui/Stat.js';
import { Empty, Loaded } from '../ui/States.js';
import { Table } from '../ui/Table.js';
import { useNow } from '../ui/useNow.js';
import { Waiting } from './Waiting.js';

const PORTS_SHOWN = 12;
const SOON = 7 * 86_400_000;
/** The notifications that are about what somebody reads. */
const ABOUT_ACCESS = /^(?:access\.(?!requested|reminded)|grant|contract|listing|dependent)/;

/** What can I read, and what has changed in it? */
export function ForConsumers(): ReactNode {
  const { can } = useMe();
  const grants = useAllItems('GET /grants', { mine: true });
  const decides = !can('deployments.plan') && (can('access.approve') || can('plans.approve'));
  return (
    <>
      <Loaded query={grants}>{(all) => <Access grants={all.filter(({ status }) => status === 'active')} />}</Loaded>
      {decides && <Waiting />}
    </>
  );
}

function Access({ grants }: { grants: Grant[] }): ReactNode {
  const now = useNow();
  const troubled = useTroubledContracts().data;
  const requests = useApi('GET /access-requests', { mine: true }, { every: 10_000 }).data?.items;
  // Of several grants on one port, the one that lasts longest counts.
  const endOf = ({ expiresAt }: Grant) => (expiresAt ? Date.parse(expiresAt) : Number.MAX_SAFE_INTEGER);
  const byEnd = grants.toSorted((a, b) => endOf(a) - endOf(b));
  const ports = [...new Map(byEnd.map((it) => [`${it.environment} ${it.port}`, it])).values()];
  const ending = ports.filter((it) => endOf(it) < now + SOON).length;
  const isTroubled = ({ port, environment }: Grant) =>
    troubled?.some((it) => it.environment === environment && isWithin(keyOf(port), keyOf(it.id)));
  const inTrouble = ports.filter(isTroubled).length;

  return (
    <>
      <div className="stats">
        <Stat label="Ports that you can read" value={ports.length} href="/access" />
        <Stat
          label="With a contract in trouble"
          value={troubled ? inTrouble : '…'}
          tone={inTrouble > 0 ? 'bad' : undefined}
        />
        <Stat label="Ending within a week" value={ending} tone={ending > 0 ? 'warn' : undefined} href="/access" />
        <Stat
          label="Requests that wait"
          value={requests?.filter(({ status }) => status === 'pending').length ?? '…'}
          href="/access"
        />
      </div>
      <div className="halves">
        <Card title="My access" actions={<Link href="/marketplace">Find data</Link>}>
          <Table
            label="My access"
            rows={ports.slice(0, PORTS_SHOWN)}
            empty={
              <Empty title="You cannot read any port yet">Find one in the marketplace, and ask for it there.</Empty>
            }
            columns={{
              Port: ({ port: id, environment }) => (
                <>
                  <Link href={listingPath({ environment, id })}>
                    <Name of={id} />
                  </Link>
                  <p className="muted small">{environment}</p>
                  <PortWarnings id={id} environment={environment} />
                </>
              ),
              Data: ({ port: id, environment }) => <FreshnessBadge port={{ id, environment }} />,
              Ends: ({ expiresAt }) => (expiresAt ? <Ago at={expiresAt} /> : 'Never'),
            }}
          />
        </Card>
        <Changes />
      </div>
    </>
  );
}

function Changes(): ReactNode {
  const news = useApi('GET /notifications', { limit: 50 }, { every: 10_000 });
  return (
    <Card title="What has changed" actions={<Link href="/notifications">All news</Link>}>
      <Loaded query={news}>
        {({ items }) => {
          const shown = items.filter(({ type }) => ABOUT_ACCESS.test(type)).slice(0, 8);
          if (shown.length === 0)
            return (
              <Empty title="Nothing has changed">Broken contracts, deprecations and ends of access show here.</Empty>
            );
          return (
            <ul className="list">
              {shown.map(({ id, title, link, at }) => (
                <li key={id}>
                  <Link href={link}>
                    <WithNames text={title} />
                  </Link>
                  <p className="muted small">
                    <Ago at={at} />
                  </p>
                </li>
              ))}
            </ul>
          );
        }}
      </Loaded>
    </Card>
  );
}
