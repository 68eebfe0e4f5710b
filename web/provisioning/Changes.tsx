import type { ReactNode } from 'react';
import { formatPath } from '../../core/findings.js';
import type { Change } from '../../core/provisioning/schemas.js';

export function Changes({ changes }: { changes: Change[] }): ReactNode {
  return changes.map(({ path, before, after }, index) => (
    <p key={index}>
      <code>
        <span className="muted">{formatPath(path)}: </span>
        {before !== undefined && <del>{JSON.stringify(before)}</del>}{' '}
        {after !== undefined && <ins>{JSON.stringify(after)}</ins>}
      </code>
    </p>
  ));
}
