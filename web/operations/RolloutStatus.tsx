import type { ReactNode } from 'react';
import type { RolloutSummary } from '../../core/operations/schemas.js';
import { Status } from '../ui/Status.js';

/** A rollout has succeeded only if it has redeployed every product. */
export function RolloutStatus({ of: { status, tally } }: { of: RolloutSummary }): ReactNode {
  if (status !== 'succeeded' || !tally) return <Status of={status} />;
  if (tally.succeeded === 0) return <Status of="warning">nothing redeployed</Status>;
  return tally.skipped > 0 ? <Status of="partial">partly done</Status> : <Status of={status} />;
}
