import type { UseQueryResult } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { isRevocable } from '../../core/access/isRevocable.js';
import { limitsOf } from '../../core/access/limitsOf.js';
import type { PortAccess } from '../../core/access/readingSchemas.js';
import type { AccessRequest } from '../../core/access/schemas.js';
import type { Offer } from '../../core/marketplace/schemas.js';
import { useApi } from '../api.js';
import { listingPath } from '../paths.js';
import { useMe } from '../session.js';
import { Names } from '../ui/Name.js';
import { When } from '../ui/Status.js';
import { Connect } from './Connect.js';
import { EndAccess } from './EndAccess.js';
import { isUnsettled } from './Grants.js';

/** The reader's own access, if the offer is a port. */
export function usePortAccess(
  offer: Pick<Offer, 'id' | 'environment' | 'consumable'> | undefined,
): UseQueryResult<PortAccess> {
  const { can } = useMe();
  return useApi(
    'GET /ports/:environment/:id/access',
    { id: offer?.id ?? '', environment: offer?.environment ?? '' },
    {
      enabled: offer?.consumable === true && can('access.request'),
      every: 5_000,
      isChanging: ({ grants }) => grants.some(isUnsettled),
    },
  );
}

/** Where the reader stands with a port or a product, and the next thing that they can do. */
export function MyAccess({ offer }: { offer: Offer }): ReactNode {
  const { can } = useMe();
  const { id, product, environment, consumable, shoppable } = offer;
  const { data: access } = usePortAccess(offer);
  const asked = useApi(
    'GET /access-requests',
    { product, environment, mine: true },
    { enabled: !consumable && shoppable && can('access.request'), every: 5_000 },
  );
  const pending = access?.pending ?? asked.data?.items.filter(({ status }) => status === 'pending') ?? [];
  if (!access?.grants.length && pending.length === 0) return null;

  return (
    <section
      className="notice row spread"
      data-tone={access?.status === 'active' ? 'good' : 'warn'}
      aria-label="Your access"
    >
      <div className="stack tight">
        {access && access.grants.length > 0 && <Standing access={access} />}
        {pending.map((request) => (
          <Pending key={request.id} request={request} />
        ))}
      </div>
      {access?.status === 'active' && (
        <div className="row">
          {access.grants.some((grant) => isRevocable(grant) && grant.identity.toLowerCase() === access.identity) && (
            <EndAccess label="Give it back" of={access} />
          )}
          {access.offers.query && can('data.read') && (
            <Link className="button" href={`${listingPath(offer)}/query`}>
              Run a query
            </Link>
          )}
          {access.offers.connect && can('data.read') && <Connect port={{ id, environment }} />}
        </div>
      )}
    </section>
  );
}

function Standing({ access }: { access: PortAccess }): ReactNode {
  const { status, until, grants, identity } = access;
  const note = grants.find((grant) => grant.status === status)?.note;
  if (status === 'granting') return <p>Your access is approved, and is being set up. {note}</p>;
  if (status === 'revoking') return <p>Your access is being ended. {note}</p>;

  const active = grants.filter((grant) => grant.status === 'active');
  const groups = [...new Set(active.map((grant) => grant.identity))].filter((it) => it.toLowerCase() !== identity);
  return (
    <p>
      <strong>
        You can read this
        {until && (
          <>
            {' '}
            until <When at={until} />
          </>
        )}
        .
      </strong>{' '}
      {groups.length > 0 && (
        <>
          It is open to <Names of={groups} />.{' '}
        </>
      )}
      {limitsOf(access).join(' ')}
    </p>
  );
}

function Pending({ request: { id, identities, targetName, unmasked } }: { request: AccessRequest }): ReactNode {
  return (
    <p>
      <Link href={`/requests/${id}`}>A request</Link> for <Names of={identities} /> to read {targetName}
      {unmasked && ' unmasked'} waits for a decision.
    </p>
  );
}
