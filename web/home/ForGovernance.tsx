import type { ReactNode } from 'react';
import { count } from '../../core/quantities.js';
import type { ComplianceTrend } from '../../core/trends/schemas.js';
import { useApi } from '../api.js';
import { Chart } from '../charts/Chart.js';
import { useMe } from '../session.js';
import { Name } from '../ui/Name.js';
import { Card } from '../ui/Page.js';
import { Stat } from '../ui/Stat.js';
import { Empty, Loaded } from '../ui/States.js';
import { Table } from '../ui/Table.js';
import { Waiting } from './Waiting.js';

type Counts = Omit<ComplianceTrend['domains'][number], 'domain'>;

const totalOf = ({ compliant, violating, other }: Counts) => compliant + violating + other;
const shareOf = (counts: Counts) => Math.floor((100 * counts.compliant) / (totalOf(counts) || 1));

/** Is compliance getting better, and where is it not? */
export function ForGovernance(): ReactNode {
  const trend = useApi('GET /trends/compliance', {}, { every: 15_000 });
  const { can } = useMe();
  return (
    <>
      <Loaded query={trend}>{(it) => <Compliance {...it} />}</Loaded>
      {can('plans.approve') && <Waiting />}
    </>
  );
}

function Compliance({ history, domains }: ComplianceTrend): ReactNode {
  const now = history.at(-1);
  if (!now || totalOf(now) === 0)
    return <Empty title="Nothing is deployed">Compliance shows here once something is.</Empty>;
  const href = '/governance/compliance';
  // A count holds until the next, so the line goes in steps.
  const points = history.flatMap((it, index): [number, number][] => {
    const next = history[index + 1];
    const times = [Date.parse(it.at), ...(next ? [Date.parse(next.at) - 1] : [])];
    return totalOf(it) > 0 ? times.map((time) => [time, shareOf(it)]) : [];
  });
  return (
    <>
      <div className="stats">
        <Stat
          label="Comply"
          value={`${shareOf(now)}%`}
          note={`${now.compliant} of ${count(totalOf(now), 'product')}`}
          href={href}
        />
        <Stat
          label="Break a policy"
          value={now.violating}
          tone={now.violating > 0 ? 'bad' : undefined}
          note="in any environment"
          href={href}
        />
        <Stat label="Neither" value={now.other} note="waived, undecided or not checked" href={href} />
      </div>
      <div className="halves">
        <Card title="Compliance over time">
          <Chart
            label={`The share of products that comply, now ${shareOf(now)}%`}
            unit="%"
            series={[{ name: 'Comply', points }]}
          />
        </Card>
        <Card title="By domain">
          <Table
            label="Compliance by domain"
            rows={domains}
            columns={{
              Domain: ({ domain }) => (domain ? <Name of={`domain:${domain}`} /> : 'No domain'),
              Products: (it) => <Share {...it} />,
              Comply: (it) => `${it.compliant} of ${totalOf(it)}`,
            }}
          />
        </Card>
      </div>
    </>
  );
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
