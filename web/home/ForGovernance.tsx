import type { ReactNode } from 'react';
import type { ComplianceTrend } from '../../core/trends/schemas.js';
import { useApi } from '../api.js';
import { Chart } from '../charts/Chart.js';
import { ByDomain, Figures, shareOf, totalOf } from '../governance/Figures.js';
import { useMe } from '../session.js';
import { Card } from '../ui/Page.js';
import { Empty, Loaded } from '../ui/States.js';
import { Waiting } from './Waiting.js';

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
  // A count holds until the next, so the line goes in steps.
  const points = history.flatMap((it, index): [number, number][] => {
    const next = history[index + 1];
    const times = [Date.parse(it.at), ...(next ? [Date.parse(next.at) - 1] : [])];
    return totalOf(it) > 0 ? times.map((time) => [time, shareOf(it)]) : [];
  });
  return (
    <>
      <Figures counts={now} href="/governance/compliance" />
      <div className="halves">
        <Card title="Compliance over time">
          <Chart
            label={`The share of products that comply, now ${shareOf(now)}%`}
            unit="%"
            series={[{ name: 'Comply', points }]}
          />
        </Card>
        <ByDomain domains={domains} />
      </div>
    </>
  );
}
