import type { ReactNode } from 'react';
import type { FileDiff } from '../../core/changes/schemas.js';
import { Status } from '../ui/Status.js';

interface Line {
  kind: 'hunk' | 'added' | 'removed' | 'same';
  text: string;
  before?: number;
  after?: number;
}

const SIGNS = { hunk: '', added: '+', removed: '−', same: '' };

export function Diff({ file: { path, action, diff, note } }: { file: FileDiff }): ReactNode {
  const lines = linesOf(diff);
  const countOf = (kind: Line['kind']) => lines.filter((line) => line.kind === kind).length;
  return (
    <details className="diff" open>
      <summary>
        <code>{path}</code>
        <Status of={action} />
        <span className="small muted">
          +{countOf('added')} −{countOf('removed')}
        </span>
      </summary>
      {note && <p className="small muted">{note}</p>}
      {lines.map(({ kind, text, before, after }, index) => (
        <div key={index} className="diff-line" data-kind={kind}>
          <span aria-hidden>{before}</span>
          <span aria-hidden>{after}</span>
          <span>{SIGNS[kind]}</span>
          <code>{text}</code>
        </div>
      ))}
    </details>
  );
}

function linesOf(diff: string): Line[] {
  let before = 0;
  let after = 0;
  return (diff ? diff.split('\n') : []).map((line): Line => {
    const hunk = /^@@ -(\d+),\d+ \+(\d+)/.exec(line);
    if (hunk) [before, after] = [Number(hunk[1]), Number(hunk[2])];
    const text = line.slice(1);
    if (line.startsWith('+')) return { kind: 'added', text, after: after++ };
    if (line.startsWith('-')) return { kind: 'removed', text, before: before++ };
    return line.startsWith(' ')
      ? { kind: 'same', text, before: before++, after: after++ }
      : { kind: 'hunk', text: line };
  });
}
