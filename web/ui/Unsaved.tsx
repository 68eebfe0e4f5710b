import type { ReactNode } from 'react';
import { Action } from './Action.js';

/** Says that an editor shows work from before, and offers to drop it. */
export function Unsaved({
  isOutdated,
  note,
  onDrop,
}: {
  isOutdated?: boolean;
  note?: string;
  onDrop: () => void;
}): ReactNode {
  return (
    <div className="notice row spread" data-tone={isOutdated ? 'warn' : 'busy'}>
      <p>
        This is what you had not saved yet. {note}
        {isOutdated && ' Somebody has changed the original since you began.'}
      </p>
      <Action label="Start over" run={onDrop}>
        <p>What you have typed is dropped.</p>
      </Action>
    </div>
  );
}
