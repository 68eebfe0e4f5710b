import type { ReactNode } from 'react';
import type { UnitSummary } from '../../core/provisioning/schemas.js';
import type { ProductionTrend } from '../../core/trends/schemas.js';
import { useAllItems } from '../api.js';
import { Card } from '../ui/Page.js';
import { Stat } from '../ui/Stat.js';
import { Loaded } from '../ui/States.js';
import { Failing } from './Failing.js';
import { Outcomes, useProductionTrend } from './Outcomes.js';
import { Products } from './Products.js';
import { Waiting } from './Waiting.js';

/** What fails, what is late, and who waits for me? */
export function ForProducers(): ReactNode {
  const units = useAllItems('GET /units', {}, { every: 15_000 });
  const trend = useProductionTrend();
  return (
    <Loaded query={units}>
      {(all) => <Loaded query={trend}>{(it) => <Content units={all} trend={it} />}</Loaded>}
    </Loaded>
  );
}

function Content({ units, trend }: { units: UnitSummary[]; trend: ProductionTrend }): ReactNode {
  const live = units.filter(({ status }) => status !== 'undeployed');
  const failed = live.filter(({ status }) => status === 'failed').length;
  const toneOf = (troubles: number) => (troubles > 0 ? 'bad' : undefined);
  return (
    <>
      <div className="stats">
        <Stat label="Products deployed" value={new Set(live.map(({ id }) => id)).size} note="in any environment" />
        <Stat label="Failed deployments" value={failed} tone={toneOf(failed)} note="that are not mended yet" />
        <Stat
          label="Failing workloads"
          value={trend.failing.length}
          tone={toneOf(trend.failing.length)}
          note="by their last run"
        />
        <Stat
          label="Late ports"
          value={trend.late.length}
          tone={toneOf(trend.late.length)}
          note="older than they promise"
        />
      </div>
      <div className="halves">
        <Card title="Failing">
          <Failing units={units} trend={trend} />
        </Card>
        <Waiting />
      </div>
      <Outcomes trend={trend} />
      <Products units={units} />
    </>
  );
}
