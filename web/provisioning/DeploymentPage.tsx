import { ExternalLink } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { adaptersAtWork, AFTER_A_CANCEL } from '../../core/provisioning/adaptersAtWork.js';
import type { Deployment, Task } from '../../core/provisioning/schemas.js';
import { api, useApi } from '../api.js';
import { Graph } from '../flow/Graph.js';
import { useQueryState } from '../paths.js';
import { useMe } from '../session.js';
import { Action } from '../ui/Action.js';
import { Fact } from '../ui/Fact.js';
import { Field } from '../ui/Fields.js';
import { Card, Page } from '../ui/Page.js';
import { Empty, Loaded, Trouble } from '../ui/States.js';
import { Status, toneOf } from '../ui/Status.js';
import { Duration } from './Duration.js';
import { EditLinks } from './EditLinks.js';
import { Logs } from './Logs.js';
import { Summary } from './Summary.js';
import { TaskWarnings } from './TaskWarnings.js';
import { useNewerVersion } from './useNewerVersion.js';
import { usePlanner } from './usePlanner.js';
import { Waits } from './Waits.js';
import { titleOfWork } from './words.js';

const TASK_STATUSES: Task['status'][] = ['done', 'failed', 'running', 'cancelled', 'skipped', 'pending'];

export default function DeploymentPage({ params: { id } }: { params: { id: string } }): ReactNode {
  const query = useApi('GET /deployments/:id', { id }, { isChanging: ({ endedAt }) => !endedAt });
  const { data } = query;
  return (
    <Page
      title={data ? titleOfWork(data) : 'Deployment'}
      badge={<span role="status">{data && <Status of={data.status} />}</span>}
      actions={data && <Actions deployment={data} />}
    >
      <Loaded query={query}>{(deployment) => <Content deployment={deployment} />}</Loaded>
    </Page>
  );
}

function Content({ deployment }: { deployment: Deployment }): ReactNode {
  const [{ task: chosen }, set] = useQueryState();
  const { tasks, error, rollbackId, createdAt, endedAt, planId } = deployment;
  const task = tasks.find(({ id }) => id === chosen);
  const done = tasks.filter(({ status }) => status === 'done').length;
  const nodes = tasks.map(({ id, name, action, status, warning }) => ({
    id,
    title: name,
    note: `${action} · ${status}`,
    tone: warning ? 'warn' : toneOf(status),
  }));
  const edges = tasks.flatMap(({ id, after }) => after.map((index) => ({ from: tasks[index]?.id ?? '', to: id })));

  return (
    <>
      <Summary of={deployment}>
        <Fact label="Duration">
          <Duration from={createdAt} to={endedAt} />
        </Fact>
        <Fact label="Plan">
          <Link href={`/plans/${planId}`}>See its plan</Link>
        </Fact>
      </Summary>
      {error && <Trouble error={error} />}
      <Waits reasons={deployment.waitsFor} />
      {deployment.status === 'running' && deployment.cancelRequested && (
        <p className="notice" data-tone="warn">
          {AFTER_A_CANCEL}
        </p>
      )}
      {rollbackId && (
        <p className="notice" data-tone="warn">
          Its failure started <Link href={`/deployments/${rollbackId}`}>a rollback</Link>.
        </p>
      )}
      <Card title={tasks.length > 0 ? `${done} of ${tasks.length} tasks done` : 'Tasks'}>
        <TaskWarnings tasks={tasks} />
        {tasks.length > 0 ? (
          <>
            <TaskBar tasks={tasks} />
            <Graph label="Tasks" nodes={nodes} edges={edges} chosen={chosen} onChoose={(id) => set({ task: id })} />
            <p className="muted small">
              {[...adaptersAtWork(deployment), 'Choose a task to see its own log.'].join(' ')}
            </p>
          </>
        ) : (
          <NoTasks deployment={deployment} />
        )}
      </Card>
      {tasks.length > 0 && <Logs key={endedAt} deployment={deployment} task={task} />}
    </>
  );
}

/** The share of the tasks that is in each state. The graph says the same in words. */
function TaskBar({ tasks }: { tasks: Task[] }): ReactNode {
  return (
    <div className="task-bar" aria-hidden>
      {TASK_STATUSES.map((status) => {
        const flex = tasks.filter((task) => task.status === status).length;
        const tone = status === 'pending' ? 'plain' : toneOf(status);
        return flex > 0 && <span key={status} data-tone={tone} style={{ flex }} />;
      })}
    </div>
  );
}

function NoTasks({ deployment: { status, endedAt, waitsFor } }: { deployment: Deployment }): ReactNode {
  if (endedAt) return <Empty title="No task ran">{status === 'succeeded' && 'Nothing had changed.'}</Empty>;
  return (
    <Empty title="It has not begun">
      {waitsFor ? 'It begins by itself once the hold is released.' : 'It begins once its plan has been checked.'}
    </Empty>
  );
}

function Actions({ deployment }: { deployment: Deployment }): ReactNode {
  const { id, product, environment, operation, status, endedAt, cancelRequested, workflowUrl } = deployment;
  const plan = usePlanner();
  const { can } = useMe();
  const mayRun = can('deployments.run', deployment);
  // Resume and rollback act on the product as it is now, so they are offered on its latest deployment only.
  const isLatest = useApi('GET /deployments', { product, environment, limit: 1 }).data?.items[0]?.id === id;
  const mayGoOn = mayRun && isLatest && endedAt !== undefined && status !== 'refused';
  const mayResume = mayGoOn && status !== 'succeeded';
  const newer = useNewerVersion(deployment, mayResume && operation === 'deploy');
  const failed = deployment.tasks.filter((task) => task.status === 'failed');
  const resume = () => plan({ operation: 'resume', product, environment });

  return (
    <>
      {workflowUrl && (
        <a className="button" href={workflowUrl} target="_blank" rel="noreferrer">
          Temporal history
          <ExternalLink />
        </a>
      )}
      {mayRun && !endedAt && !cancelRequested && (
        <Action
          label="Cancel"
          tone="danger"
          confirm="Cancel the deployment"
          run={() => api('POST /deployments/:id/cancel', { id })}
        >
          <p>No further task starts. Those that run are heard out.</p>
        </Action>
      )}
      {status === 'running' && can('operations.manage', { environment }) && (
        <Action
          label="Abandon"
          tone="danger"
          confirm="Abandon the deployment"
          run={({ text }) => api('POST /deployments/:id/abandon', { id, body: { reason: text('reason') } })}
        >
          <p>
            It ends now, without waiting for its adapters, which may go on working. Each component that is still running
            becomes unknown, until the product is resumed, rolled back or undeployed.
          </p>
          <Field label="Why (optional)" name="reason" />
        </Action>
      )}
      {mayResume && <EditLinks source={deployment.source} components={failed.map((it) => it.componentId)} />}
      {mayGoOn && <Action label="Roll back" run={() => plan({ operation: 'rollback', product, environment })} />}
      {mayResume && !newer && <Action label="Resume" tone="primary" run={resume} />}
      {newer && (
        <>
          <Action label="Resume" confirm="Resume it as it was" run={resume}>
            <p>{newer.notice} A resume leaves that out, and runs the rest of this deployment as it was.</p>
          </Action>
          <Action label={newer.label} tone="primary" run={() => plan(newer.request)} />
        </>
      )}
    </>
  );
}
