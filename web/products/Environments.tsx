import type { ReactNode } from 'react';
import { Link } from 'wouter';
import type { Release } from '../../core/catalog/schemas.js';
import type { Unit } from '../../core/provisioning/schemas.js';
import { count } from '../../core/quantities.js';
import { useApi } from '../api.js';
import { Freeze } from '../operations/Freeze.js';
import { listingPath, productPath, withQuery } from '../paths.js';
import { Version } from '../provisioning/Version.js';
import { Waits } from '../provisioning/Waits.js';
import { OPERATIONS } from '../provisioning/words.js';
import { useMe } from '../session.js';
import { Ago } from '../ui/Ago.js';
import { Name } from '../ui/Name.js';
import { Card } from '../ui/Page.js';
import { Loaded, Loading } from '../ui/States.js';
import { Status } from '../ui/Status.js';
import { Deploy, Undeploy } from './Deploy.js';
import './products.css';
import { Promote } from './Promote.js';

interface Place {
  product: string;
  environment: string;
}

const EVERY = 5000;

/** The environments side by side, each with what runs there and the ways to change that. */
export function Environments({
  product,
  environments,
  hasReleases,
}: {
  product: string;
  environments: string[];
  hasReleases: boolean;
}): ReactNode {
  const units = useApi(
    'GET /units',
    { product },
    { isChanging: ({ items }) => items.some(({ status }) => status === 'deploying'), every: EVERY },
  );
  const releases = useApi('GET /products/:product/releases', { product }, { enabled: hasReleases }).data?.items;

  return (
    <Loaded query={units}>
      {({ items }) => {
        const statusIn = (name: string) => items.find((unit) => unit.environment === name)?.status ?? 'undeployed';
        const live = environments.filter((name) => statusIn(name) !== 'undeployed');
        return (
          <div className="columns environments">
            {environments.map((environment) => (
              <Environment
                key={environment}
                place={{ product, environment }}
                status={statusIn(environment)}
                others={live.filter((name) => name !== environment)}
                releases={releases}
              />
            ))}
          </div>
        );
      }}
    </Loaded>
  );
}

interface Props {
  place: Place;
  status: Unit['status'];
  /** The other environments in which something runs. */
  others: string[];
  /** A product outside the catalog has none. */
  releases: Release[] | undefined;
}

function Environment({ place, status, others, releases }: Props): ReactNode {
  const { can, environments } = useMe();
  const { product, environment } = place;
  const isLive = status !== 'undeployed';
  const { data } = useApi('GET /units/:environment/:product', place, {
    enabled: isLive,
    isChanging: (it) => it.status === 'deploying',
    every: EVERY,
  });
  const unit = isLive ? data : undefined;
  const next = environments[environments.indexOf(environment) + 1];
  const comparisonWith = (against: string) =>
    withQuery(`${productPath(product)}/descriptors`, { of: 'deployed', environment, against });

  return (
    <Card title={environment} actions={<Status of={status} />}>
      {isLive ? unit ? <Running unit={unit} /> : <Loading /> : <p className="muted">Nothing runs here.</p>}
      <Latest {...place} />
      {isLive && (
        <p className="row small links">
          {status === 'deployed' && <Link href={listingPath({ environment, id: product })}>Its listing</Link>}
          {can('deployments.read', { product }) &&
            others.map((other) => (
              <Link key={other} href={comparisonWith(other)}>
                Compare with {other}
              </Link>
            ))}
        </p>
      )}
      <div className="row buttons">
        {can('deployments.plan', place) && <Deploy {...place} releases={releases} />}
        {unit && releases && next !== undefined && (
          <Promote unit={unit} to={next} isLiveThere={others.includes(next)} releases={releases} />
        )}
        {isLive && can('deployments.plan', place) && <Undeploy {...place} />}
      </div>
    </Card>
  );
}

function Running({ unit }: { unit: Unit }): ReactNode {
  const { components } = unit;
  const deployed = components.filter(({ status }) => status === 'deployed').length;
  const total = count(components.length, 'component');
  return (
    <div>
      <strong>
        <Version of={unit} />
      </strong>
      <p className="muted small">{deployed === components.length ? total : `${deployed} of ${total} deployed`}</p>
    </div>
  );
}

function Latest(place: Place): ReactNode {
  const { data } = useApi(
    'GET /deployments',
    { ...place, limit: 1 },
    { isChanging: ({ items }) => items.some(({ endedAt }) => !endedAt), every: EVERY },
  );
  const latest = data?.items[0];
  const isActive = latest !== undefined && !latest.endedAt;
  const active = useApi('GET /deployments/:id', { id: latest?.id ?? '' }, { enabled: isActive, every: 3000 });
  return (
    <>
      {latest && (
        <p className="small muted">
          <Link href={`/deployments/${latest.id}`}>
            {OPERATIONS[latest.operation]} {latest.status}
          </Link>{' '}
          <Ago at={latest.createdAt} />, by <Name of={latest.createdBy} />
        </p>
      )}
      {isActive ? <Waits reasons={active.data?.waitsFor} /> : <Freeze environment={place.environment} />}
    </>
  );
}
