import type { ReactNode } from 'react';
import type { Deprecation, Health } from '../../core/contracts/schemas.js';
import { formatEnd } from '../../core/endDates.js';
import { Status } from '../ui/Status.js';

/** A guardian may leave promises unchecked, so the best that a badge can say is that the checks passed. */
export function ContractBadge({ health }: { health: Health }): ReactNode {
  return <Status of={health}>contract: {health === 'compliant' ? 'checks passed' : health}</Status>;
}

export function DeprecationBadge({ status, endsAt }: Deprecation): ReactNode {
  const day = formatEnd(endsAt).slice(0, 10);
  if (status === 'ended') return <Status of="removed">ended {day}</Status>;
  return (
    <>
      <Status of="warning">deprecated</Status>
      <span className="muted small">ends {day}</span>
    </>
  );
}
