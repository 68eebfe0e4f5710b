import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { rowsWritten } from '../../core/runs/describe.js';
import type { Run } from '../../core/runs/schemas.js';
import { useAllItems, useApi, usePages } from '../api.js';
import { runPath, useQueryState } from '../paths.js';
import { useMe } from '../session.js';
import { Ago } from '../ui/Ago.js';
import { Choice } from '../ui/Fields.js';
import { Card } from '../ui/Page.js';
import { Empty, Loaded } from '../ui/States.js';
import { Status } from '../ui/Status.js';
import { PagedTable } from '../ui/Table.js';
import { useNow } from '../ui/useNow.js';
import { Timeline } from './Timeline.js';
import { causeOf, tookOf } from './words.js';
import { Workloads } from './Workloads.js';

const READ_EVERY = 3000;
const DRAWN = 60;

/** A product's workloads and their runs, in one of the environments that it is deployed to. */
export function Runs({ product }: { product: string }): ReactNode {
  const { environments } = useMe();
  const [state, set] = useQueryState();
  const workloads = useAllItems('GET /workloads', { product }, { every: READ_EVERY });
  return (
    <Loaded query={workloads}>
      {(all) => {
        const offered = environments.filter((name) => all.some((it) => it.environment === name));
        const environment = offered.find((name) => name === state.environment) ?? offered[0];
        if (environment === undefined)
          return (
            <Card>
              <Empty title="No workload is deployed">A workload fills the product's ports. Its runs show here.</Empty>
            </Card>
          );
        return (
          <>
            {offered.length > 1 && (
              <div className="row">
                <Choice
                  label="Environment"
                  options={offered}
                  value={environment}
                  onChange={({ target }) => set({ environment: target.value })}
                />
              </div>
            )}
            <Card title={`Workloads in ${environment}`}>
              <Workloads workloads={all.filter((it) => it.environment === environment)} />
            </Card>
            <Recent unit={{ product, environment }} />
          </>
        );
      }}
    </Loaded>
  );
}

function Recent({ unit }: { unit: Pick<Run, 'product' | 'environment'> }): ReactNode {
  const drawn = useApi('GET /runs', { ...unit, limit: DRAWN }, { every: READ_EVERY });
  const pages = usePages('GET /runs', { ...unit, limit: 15 }, { every: READ_EVERY });
  const now = useNow();
  return (
    <Card title="Runs">
      {drawn.data && <Timeline runs={drawn.data.items} now={now} />}
      <PagedTable
        label="Runs"
        pages={pages}
        empty={<Empty title="Nothing has run yet" />}
        columns={{
          Workload: ({ id, name }) => <Link href={runPath(id)}>{name}</Link>,
          Status: ({ status }) => <Status of={status} />,
          Started: ({ startedAt }) => startedAt && <Ago at={startedAt} />,
          Took: (run) => tookOf(run, now),
          'Rows written': (run) => rowsWritten(run)?.toLocaleString(),
          Cause: causeOf,
        }}
      />
    </Card>
  );
}
