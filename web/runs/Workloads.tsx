import type { ReactNode } from 'react';
import { Link, useLocation } from 'wouter';
import { describeTrigger } from '../../core/runs/describe.js';
import type { Workload } from '../../core/runs/schemas.js';
import { api } from '../api.js';
import { runPath } from '../paths.js';
import { useMe } from '../session.js';
import { Action, type Answers } from '../ui/Action.js';
import { Ago } from '../ui/Ago.js';
import { Choice, Field } from '../ui/Fields.js';
import { Name } from '../ui/Name.js';
import { Status } from '../ui/Status.js';
import { Table } from '../ui/Table.js';

export function Workloads({ workloads }: { workloads: Workload[] }): ReactNode {
  return (
    <Table
      label="Workloads"
      rows={workloads}
      columns={{
        Workload: ({ name }) => <strong>{name}</strong>,
        Runs: describeTrigger,
        'Last run': ({ lastRun }) =>
          lastRun && (
            <Link href={runPath(lastRun.id)}>
              <Status of={lastRun.status} />
            </Link>
          ),
        'Next run': (workload) => <Next workload={workload} />,
        Actions: (workload) => <Actions workload={workload} />,
      }}
    />
  );
}

function Next({ workload: { pausedBy, heldBy, nextRunAt } }: { workload: Workload }): ReactNode {
  if (pausedBy)
    return (
      <Status of="paused">
        paused by <Name of={pausedBy} />
      </Status>
    );
  if (!nextRunAt) return heldBy;
  return <Ago at={nextRunAt} oncePast="due now" />;
}

function Actions({ workload }: { workload: Workload }): ReactNode {
  const [, navigate] = useLocation();
  const { id, environment, status, runnable, trigger } = workload;
  const ref = { id, environment };
  if (!useMe().can('deployments.run', workload) || !runnable) return null;
  if (status === 'paused')
    return <Action label="Resume" run={() => api('POST /workloads/:environment/:id/resume', ref)} />;

  async function run(): Promise<void> {
    navigate(runPath((await api('POST /workloads/:environment/:id/runs', ref)).id));
  }
  async function backfill({ text, idempotencyKey }: Answers): Promise<void> {
    const timeOf = (name: string) => new Date(text(name) ?? '').toISOString();
    const body = { from: timeOf('from'), to: timeOf('to'), step: text('step') };
    const { current } = await api('POST /workloads/:environment/:id/backfills', { ...ref, body, idempotencyKey });
    navigate(runPath(current.id));
  }
  const steps: [string, string][] = [
    ['all', 'One for the whole range'],
    ['1d', 'One for each day'],
    ['1h', 'One for each hour'],
  ];

  return (
    <div className="row">
      <Action label="Run now" run={run} />
      <Action label="Backfill" confirm="Start the backfill" run={backfill}>
        <p>It runs again for a range of the past. Its SQL must replace the rows of each window, or they are doubled.</p>
        <Field label="From (your local time)" name="from" type="datetime-local" required />
        <Field label="To" name="to" type="datetime-local" required />
        <Choice
          label="Runs"
          name="step"
          options={trigger.schedule ? [['', 'As its schedule has them'], ...steps] : steps}
        />
      </Action>
      <Action label="Pause" run={() => api('POST /workloads/:environment/:id/pause', ref)} />
    </div>
  );
}
