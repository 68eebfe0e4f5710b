import type { ReactNode } from 'react';
import type { Listing } from '../../core/marketplace/schemas.js';
import { ContractBadge, DeprecationBadge } from '../contracts/badges.js';
import { Status } from '../ui/Status.js';

/** How a listing stands. Beside a contract in trouble, nothing says "compliant". */
export function Badges({ listing: { contract, compliance, deprecation } }: { listing: Listing }): ReactNode {
  const isTroubled = contract === 'violated' || contract === 'stale';
  const showsPolicies = compliance !== 'unchecked' && !(isTroubled && compliance === 'compliant');
  return (
    <>
      {contract && <ContractBadge health={contract} />}
      {showsPolicies && <Status of={compliance}>policies: {compliance}</Status>}
      {deprecation && <DeprecationBadge {...deprecation} />}
    </>
  );
}
