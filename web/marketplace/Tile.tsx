import type { ReactNode } from 'react';
import { Link } from 'wouter';
import type { Listing } from '../../core/marketplace/schemas.js';
import { wordFor } from '../../core/wordFor.js';
import { listingPath } from '../paths.js';
import { Badges } from './Badges.js';

/** The frame of a listing's card. */
export function Tile({
  listing,
  action,
  children,
}: {
  listing: Listing;
  action?: ReactNode;
  children: ReactNode;
}): ReactNode {
  const { type, parent, productName, domain, name, environment } = listing;
  return (
    <article className="card stack tight tile">
      <p className="muted small">
        {[wordFor(type), parent && productName, wordFor(domain)].filter(Boolean).join(' · ')}
      </p>
      {action}
      <h2>
        <Link href={listingPath(listing)}>{name}</Link>
      </h2>
      {children}
      <div className="row">
        <span className="tag">{environment}</span>
        <Badges listing={listing} />
      </div>
    </article>
  );
}
