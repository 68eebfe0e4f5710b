import type { ReactNode } from 'react';
import { describeHold } from '../../core/operations/describeHold.js';
import { useApi } from '../api.js';
import { type Can, useMe } from '../session.js';
import { WithNames } from '../ui/Name.js';

export function seesHolds(can: Can): boolean {
  return can('adapters.read') || can('operations.manage');
}

/** Says so, if a deployment to this environment would not begin now, or its calls to `adapter` would wait. */
export function Freeze({ environment, adapter }: { environment: string; adapter?: string }): ReactNode {
  const { data } = useApi('GET /holds', {}, { enabled: seesHolds(useMe().can), every: 15_000 });
  return data?.items
    .filter(
      (hold) =>
        hold.status === 'restored' || (hold.environment === environment && [undefined, adapter].includes(hold.adapter)),
    )
    .map((hold) => (
      <p key={hold.id} className="notice" data-tone="warn">
        Deployments queue. <WithNames text={describeHold(hold)} />
      </p>
    ));
}
