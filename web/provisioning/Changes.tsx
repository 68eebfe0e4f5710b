import type { ReactNode } from 'react';
import type { Change } from '../../core/descriptors/schemas.js';
import { formatPath } from '../../core/findings.js';

export function Changes({ changes }: { changes: Change[] }): ReactNode {
  return changes.map(({ path, before, after, diff }, index) => (
    <div key={index}>
      <code className="muted">{formatPath(path)}: </code>
      {diff ? (
        <pre>
          {diff.map((line, position) => (
            <DiffLine key={position} line={`${line}\n`} />
          ))}
        </pre>
      ) : (
        <code>
          {before !== undefined && <del>{JSON.stringify(before)}</del>}{' '}
          {after !== undefined && <ins>{JSON.stringify(after)}</ins>}
        </code>
      )}
    </div>
  ));
}

function DiffLine({ line }: { line: string }): ReactNode {
  if (line.startsWith('+')) return <ins>{line}</ins>;
  if (line.startsWith('-')) return <del>{line}</del>;
  return <span className="muted">{line}</span>;
}
