import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { nameIn } from '../../core/catalog/refs.js';
import { formatEnd } from '../../core/endDates.js';
import type { Offer } from '../../core/marketplace/schemas.js';
import { api } from '../api.js';
import { listingPath } from '../paths.js';
import { useMe } from '../session.js';
import { Action, type Answers } from '../ui/Action.js';
import { Field } from '../ui/Fields.js';
import { Name } from '../ui/Name.js';
import { Picker, SOURCES } from '../ui/Picker.js';

/** What a consumer should know before relying on a listing. */
export function Warnings({
  offer: { deprecation, successorIsListed, troubleUpstream, contracts, environment },
}: {
  offer: Offer;
}): ReactNode {
  const link = (id: string, tab = '') => (
    <Link href={listingPath({ environment, id }) + tab}>
      <Name of={id} />
    </Link>
  );
  return (
    <>
      {deprecation && (
        <p className="notice" data-tone="warn">
          This is deprecated, and {deprecation.status === 'ended' ? 'ended' : 'ends'} on {formatEnd(deprecation.endsAt)}
          .{' '}
          {deprecation.successor &&
            (successorIsListed ? (
              <>Use {link(deprecation.successor)} in its place.</>
            ) : (
              `Its successor, ${nameIn(deprecation.successor)}, is not deployed in ${environment}.`
            ))}{' '}
          {deprecation.note}
        </p>
      )}
      {contracts
        .filter(({ status }) => status === 'violated' || status === 'stale')
        .map(({ id, status }) => (
          <p key={id} className="notice" data-tone={status === 'stale' ? 'warn' : 'bad'}>
            The contract {link(id, '/contract')} is {status}.
          </p>
        ))}
      {troubleUpstream.map((id) => (
        <p key={id} className="notice" data-tone="warn">
          At risk: the contract {link(id, '/contract')}, which feeds this, is violated or stale.
        </p>
      ))}
    </>
  );
}

export function Deprecate({ offer: { id, product, deprecation } }: { offer: Offer }): ReactNode {
  if (!useMe().can('releases.manage', { product })) return null;
  if (deprecation?.id === id)
    return <Action label="Take the deprecation back" run={() => api('DELETE /deprecations/:id', { id })} />;
  const run = ({ text }: Answers) =>
    api('PUT /deprecations/:id', {
      id,
      body: { endsAt: `${text('end') ?? ''}T00:00:00Z`, successor: text('successor'), note: text('note') },
    });
  return (
    <Action label="Deprecate" run={run}>
      <Field label="Its end (the day begins at 00:00 UTC)" name="end" type="date" required />
      <Picker
        label="Its successor (optional)"
        name="successor"
        isOpen
        source={id === product ? SOURCES.products : SOURCES.ports}
      />
      <Field label="A note for its consumers (optional)" name="note" />
    </Action>
  );
}
