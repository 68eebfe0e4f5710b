import type { ReactNode } from 'react';
import { deprecationFor } from '../../core/contracts/deprecation.js';
import { worstHealth } from '../../core/contracts/worstHealth.js';
import type { ListingRef } from '../../core/marketplace/schemas.js';
import { isWithin, keyOf } from '../../core/urn.js';
import { useAllItems } from '../api.js';
import { ContractBadge, DeprecationBadge } from './badges.js';
import { useTroubledContracts } from './useTroubledContracts.js';

/** For a row that names a port. All the rows of a page share two requests. */
export function PortWarnings({ id, environment }: ListingRef): ReactNode {
  const deprecation = deprecationFor(id, useAllItems('GET /deprecations', {}).data ?? []);
  const troubled = useTroubledContracts().data ?? [];
  const own = troubled.filter((it) => it.environment === environment && isWithin(keyOf(id), keyOf(it.id)));
  const health = worstHealth(own.map(({ status }) => status));
  if (!deprecation && !health) return null;
  return (
    <div className="row">
      {health && <ContractBadge health={health} />}
      {deprecation && <DeprecationBadge {...deprecation} />}
    </div>
  );
}
