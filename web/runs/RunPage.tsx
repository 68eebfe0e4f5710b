import { ExternalLink } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link, useLocation } from 'wouter';
import { EMPTY_WINDOW, hasEmptyWindow } from '../../core/runs/describe.js';
import { isUnfinished, type Run } from '../../core/runs/schemas.js';
import { api, useApi } from '../api.js';
import { productPath, runPath, withQuery } from '../paths.js';
import { useMe } from '../session.js';
import { Action } from '../ui/Action.js';
import { Fact } from '../ui/Fact.js';
import { Id } from '../ui/Id.js';
import { Name, WithNames } from '../ui/Name.js';
import { Card, Page } from '../ui/Page.js';
import { Loaded, Trouble } from '../ui/States.js';
import { Status, When } from '../ui/Status.js';
import { Table } from '../ui/Table.js';
import { useNow } from '../ui/useNow.js';
import { BackfillProgress } from './BackfillProgress.js';
import { RunLog } from './RunLog.js';
import { causeOf, tookOf } from './words.js';

export default function RunPage({ params: { id } }: { params: { id: string } }): ReactNode {
  const query = useApi('GET /runs/:id', { id }, { isChanging: isUnfinished });
  const { data } = query;
  const about = data && (
    <>
      <Link href={withQuery(`${productPath(data.product)}/runs`, { environment: data.environment })}>
        <Name of={data.product} />
      </Link>{' '}
      in {data.environment}
    </>
  );
  return (
    <Page
      title={data ? `Run of ${data.name}` : 'Run'}
      badge={<span role="status">{data && <Status of={data.status} />}</span>}
      about={about}
      actions={data && <Actions run={data} />}
    >
      <Loaded query={query}>{(run) => <Content run={run} />}</Loaded>
    </Page>
  );
}

function Content({ run }: { run: Run }): ReactNode {
  const { error, waitingFor, backfillId, rows = [], checks = [], startedAt } = run;
  return (
    <>
      {error && <Trouble error={error} />}
      {waitingFor && (
        <p className="notice" data-tone="warn">
          It waits for <WithNames text={waitingFor} />.
        </p>
      )}
      {hasEmptyWindow(run) && <p className="notice">{EMPTY_WINDOW}</p>}
      {backfillId && <BackfillProgress id={backfillId} shown={run} />}
      <Facts run={run} />
      {rows.length > 0 && (
        <Card title="Rows">
          <Table
            label="Rows"
            rows={rows}
            columns={{
              Table: ({ table }) => table,
              Written: ({ written }) => written.toLocaleString(),
              Deleted: ({ deleted }) => deleted?.toLocaleString(),
            }}
          />
        </Card>
      )}
      {checks.length > 0 && (
        <Card title={`${checks.filter(({ passed }) => passed).length} of ${checks.length} checks passed`}>
          <Table
            label="Checks"
            rows={checks}
            columns={{
              Check: ({ name }) => <span className="free-text">{name}</span>,
              Port: ({ port }) => port && <Name of={port} />,
              Result: ({ passed }) => <Status of={passed ? 'passed' : 'failed'} />,
              Detail: ({ message }) => message,
            }}
          />
        </Card>
      )}
      {startedAt && run.cause !== 'external' && <RunLog key={run.endedAt} run={run} />}
    </>
  );
}

function Facts({ run }: { run: Run }): ReactNode {
  const { cause, deploymentId, createdBy, externalId, startedAt, window, attempts } = run;
  const now = useNow();
  return (
    <Card>
      <div className="facts">
        <Fact label="Cause">
          {deploymentId ? <Link href={`/deployments/${deploymentId}`}>{causeOf(run)}</Link> : causeOf(run)}
          {(cause === 'manual' || cause === 'backfill') && (
            <>
              {' '}
              (<Name of={createdBy} />)
            </>
          )}
          {externalId && (
            <div>
              <Id of={externalId} />
            </div>
          )}
        </Fact>
        <Fact label="Started">{startedAt ? <When at={startedAt} /> : 'Not yet'}</Fact>
        {startedAt && <Fact label="Took">{tookOf(run, now)}</Fact>}
        {attempts > 1 && <Fact label="Attempts">{attempts}</Fact>}
        {window && (
          <Fact label="Data of">
            {Date.parse(window.from) === 0 ? 'All time' : <Moment at={window.from} />} up to <Moment at={window.to} />
          </Fact>
        )}
      </div>
    </Card>
  );
}

const TO_THE_SECOND = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'medium' });

function Moment({ at }: { at: string }): ReactNode {
  return <time dateTime={at}>{TO_THE_SECOND.format(new Date(at))}</time>;
}

function Actions({ run }: { run: Run }): ReactNode {
  const [, navigate] = useLocation();
  const { id, workload, environment, cause, cancelRequested, workflowUrl } = run;
  const isOurs = useMe().can('deployments.run', run) && cause !== 'external' && cause !== 'deployment';
  const again = async () => {
    const next = await api('POST /workloads/:environment/:id/runs', { environment, id: workload });
    navigate(runPath(next.id));
  };
  return (
    <>
      {workflowUrl && (
        <a className="button" href={workflowUrl} target="_blank" rel="noreferrer">
          Temporal history
          <ExternalLink />
        </a>
      )}
      {isOurs && isUnfinished(run) && !cancelRequested && (
        <Action label="Cancel" tone="danger" confirm="Cancel the run" run={() => api('POST /runs/:id/cancel', { id })}>
          <p>Its adapter is asked to stop it.{cause === 'backfill' && ' The windows that follow are left out.'}</p>
        </Action>
      )}
      {isOurs && !isUnfinished(run) && cause !== 'backfill' && <Action label="Run again" run={again} />}
    </>
  );
}
