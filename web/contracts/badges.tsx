import type { ReactNode } from 'react';
import { formatEnd } from '../../core/contracts/deprecation.js';
import type { Deprecation, Health } from '../../core/contracts/schemas.js';
import { Status } from '../ui/Status.js';

/** A guardian may leave promises unchecked, so the best that a badge can say is that the checks passed. */
export function ContractBadge({ health }: { health: Health }): ReactNode {
  return <Status of={health}>contract: {health === 'compliant' ? 'checks passed' : health}</Status>;
}

export function DeprecationBadge({ status, endsAt }: Deprecation): ReactNode {
  return (
    <Status of={status === 'ended' ? 'removed' : 'warning'}>
      {status === 'ended' ? 'ended' : 'deprecated: ends'} {formatEnd(endsAt).slice(0, 10)}
    </Status>
  );
}
