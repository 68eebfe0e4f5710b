/** How many products comply, as Home and the Compliance page both show it. */
import type { ReactNode } from 'react';
import { count } from '../../core/quantities.js';
import type { ComplianceTrend } from '../../core/trends/schemas.js';
import { Name } from '../ui/Name.js';
import { Card } from '../ui/Page.js';
import { Stat } from '../ui/Stat.js';
import { Table } from '../ui/Table.js';
import './governance.css';

type Counts = Omit<ComplianceTrend['domains'][number], 'domain'>;

export function totalOf({ compliant, violating, other }: Counts): number {
  return compliant + violating + other;
}

export function shareOf(counts: Counts): number {
  return Math.floor((100 * counts.compliant) / (totalOf(counts) || 1));
}

export function Figures({
  counts,
  environment = 'any environment',
  href,
}: {
  counts: Counts;
  environment?: string;
  href?: string;
}): ReactNode {
  const { compliant, violating, other } = counts;
  const outOf = `${compliant} of ${count(totalOf(counts), 'product')}`;
  return (
    <div className="stats">
      <Stat label="Comply" value={`${shareOf(counts)}%`} note={outOf} href={href} />
      <Stat
        label="Break a policy"
        value={violating}
        tone={violating > 0 ? 'bad' : undefined}
        note={`in ${environment}`}
        href={href}
      />
      <Stat label="Neither" value={other} note="waived, undecided or not checked" href={href} />
    </div>
  );
}

export function ByDomain({ domains }: Pick<ComplianceTrend, 'domains'>): ReactNode {
  return (
    <Card title="By domain">
      <Table
        label="Compliance by domain"
        rows={domains}
        columns={{
          Domain: ({ domain }) => <Domain name={domain} />,
          Products: (it) => <Share {...it} />,
          Comply: (it) => `${it.compliant} of ${totalOf(it)}`,
        }}
      />
    </Card>
  );
}

export function Domain({ name }: { name: string }): ReactNode {
  return name ? <Name of={`domain:${name}`} /> : 'No domain';
}

function Share({ compliant, violating, other }: Counts): ReactNode {
  const parts = Object.entries({ good: compliant, bad: violating, plain: other }).filter(([, size]) => size > 0);
  return (
    <div className="share" role="img" aria-label={`${compliant} comply, ${violating} break a policy, ${other} neither`}>
      {parts.map(([tone, size]) => (
        <span key={tone} data-tone={tone} style={{ flex: size }} />
      ))}
    </div>
  );
}
