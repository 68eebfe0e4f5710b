import type { ReactNode } from 'react';
import { Link } from 'wouter';
import type { FollowerName, JobName } from '../../core/jobs.js';
import type { Queue } from '../../core/trends/schemas.js';
import { useApi } from '../api.js';
import { Diagnosis } from '../operations/Diagnosis.js';
import { Holds } from '../operations/Holds.js';
import { useMe } from '../session.js';
import { Card } from '../ui/Page.js';
import { Stat } from '../ui/Stat.js';
import { Empty, Loaded } from '../ui/States.js';
import { Table } from '../ui/Table.js';
import { Outcomes, useProductionTrend } from './Outcomes.js';

const JOBS: Record<JobName | FollowerName, string> = {
  validatePlan: 'Plans',
  runDeployment: 'Deployments',
  runWorkload: 'Runs of workloads',
  runRollout: 'Rollouts',
  checkDrift: 'Drift checks',
  reverseProvision: 'Imports from adapters',
  syncLocation: 'Reads of locations',
  runTemplate: 'Runs of templates',
  applyChange: 'Edits of files',
  runUpgrade: 'Upgrades of templates',
  runEvaluation: 'Evaluations of policies',
  decideAccess: 'Requests for access',
  syncAccess: 'Changes of access',
  endLogin: 'Logins that will end',
  monitorContract: 'Contracts that are watched',
  ingestSource: 'Sources of the graph',
  deliver: 'Messages',
  pushEvents: 'Webhooks',
  publishToCatalog: 'News for data catalogs',
};

/** Do the adapters answer, do the queues move, and what is held back? */
export function ForOperators(): ReactNode {
  const { can } = useMe();
  const monitors = can('operations.monitor', {});
  const queues = useApi('GET /queues', {}, { enabled: monitors, every: 10_000 });
  const trend = useProductionTrend().data;
  return (
    <>
      {monitors && <Loaded query={queues}>{({ items }) => <Totals queues={items} />}</Loaded>}
      {trend && <Outcomes trend={trend} />}
      {monitors && (
        <div className="halves">
          <Diagnosis />
          {queues.data && <Queues queues={queues.data.items} />}
        </div>
      )}
      {(can('adapters.read') || can('operations.manage')) && <Holds />}
    </>
  );
}

function Totals({ queues }: { queues: Queue[] }): ReactNode {
  const sum = (name: 'unfinished' | 'overdue' | 'failing') => queues.reduce((total, it) => total + it[name], 0);
  const toneOf = (troubles: number) => (troubles > 0 ? 'bad' : undefined);
  return (
    <div className="stats">
      <Stat label="Open jobs" value={sum('unfinished')} note="at work, or waiting for their time" />
      <Stat label="Overdue" value={sum('overdue')} tone={toneOf(sum('overdue'))} note="by more than a minute" />
      <Stat
        label="Keep failing"
        value={sum('failing')}
        tone={toneOf(sum('failing'))}
        note="and are still being tried"
      />
    </div>
  );
}

function Queues({ queues }: { queues: Queue[] }): ReactNode {
  const toAdapters = useMe().can('adapters.read') && <Link href="/settings/adapters">Each adapter</Link>;
  return (
    <Card title="Queues" actions={toAdapters}>
      <Table
        label="Queues"
        rows={queues.filter(({ unfinished }) => unfinished > 0)}
        empty={<Empty title="No job is open" />}
        columns={{
          Jobs: ({ name }) => JOBS[name as JobName],
          Open: ({ unfinished }) => unfinished,
          Overdue: ({ overdue }) => overdue,
          Failing: ({ failing }) => failing,
        }}
      />
    </Card>
  );
}
