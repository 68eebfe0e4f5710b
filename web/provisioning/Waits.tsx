import type { ReactNode } from 'react';
import { WithNames } from '../ui/Name.js';

export function Waits({ reasons = [] }: { reasons: string[] | undefined }): ReactNode {
  return reasons.map((reason) => (
    <p key={reason} className="notice" data-tone="warn">
      Queued. <WithNames text={reason} />
    </p>
  ));
}
