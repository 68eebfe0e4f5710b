import type { ReactNode } from 'react';
import { describeSubject } from '../../core/lineage/names.js';
import type { ColumnImpact as Impact } from '../../core/lineage/schemas.js';
import { count } from '../../core/quantities.js';
import { Card } from '../ui/Page.js';
import { TraceTable } from './TraceTable.js';

const CHANGES_OPEN = 3;

/** What lies downstream of the columns that a plan drops or changes. */
export function ColumnImpact({ impact, environment }: { impact: Impact; environment: string }): ReactNode {
  return (
    <Card title="Columns downstream">
      {impact.changes.map((it, index) => (
        <details key={index} open={index < CHANGES_OPEN}>
          <summary>
            <strong>{describeSubject(it)}</strong> {it.change}{' '}
            <span className="muted">
              · {it.total > 0 ? count(it.total, 'column') : 'unknown'}
              {it.total > 0 && it.unknown.length > 0 && ', and perhaps more'}
            </span>
          </summary>
          <TraceTable label={`Downstream of ${describeSubject(it)}`} trace={it} environment={environment} />
        </details>
      ))}
      {impact.omitted && <p className="muted">Not followed: {count(impact.omitted, 'more changed column')}.</p>}
    </Card>
  );
}
