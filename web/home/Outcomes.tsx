import type { UseQueryResult } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import type { ProductionTrend } from '../../core/trends/schemas.js';
import { useApi } from '../api.js';
import { Chart } from '../charts/Chart.js';
import { useMe } from '../session.js';
import { Card } from '../ui/Page.js';
import { Empty } from '../ui/States.js';

const UTC_OFFSET = -new Date().getTimezoneOffset();

export function useProductionTrend(): UseQueryResult<ProductionTrend> {
  const enabled = useMe().can('deployments.read');
  return useApi('GET /trends/production', { utcOffset: UTC_OFFSET }, { enabled, every: 15_000 });
}

/** How the runs and the deployments have ended, side by side. */
export function Outcomes({ trend }: { trend: ProductionTrend }): ReactNode {
  return (
    <div className="halves">
      <Ends title="Runs" steps={trend.runs} />
      <Ends title="Deployments" steps={trend.deployments} />
    </div>
  );
}

function Ends({ title, steps }: { title: string; steps: ProductionTrend['runs'] }): ReactNode {
  const series = (['failed', 'succeeded'] as const).map((name) => ({
    name,
    tone: name === 'failed' ? 'bad' : 'good',
    points: steps.map((step): [number, number] => [Date.parse(step.at), step[name]]),
  }));
  const [failed = 0, succeeded = 0] = series.map(({ points }) => points.reduce((sum, [, value]) => sum + value, 0));
  const summary = `${succeeded} succeeded, ${failed} failed`;
  return (
    <Card title={title} actions={<span className="muted small">{summary}</span>}>
      {failed + succeeded > 0 ? (
        <Chart label={`${title} over time: ${summary}`} kind="bars" series={series} height={150} />
      ) : (
        <Empty title="None in this time" />
      )}
    </Card>
  );
}
