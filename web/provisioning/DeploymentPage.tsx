import { ExternalLink } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { nameIn } from '../../core/catalog/refs.js';
import type { Deployment, Task } from '../../core/provisioning/schemas.js';
import { shortNameOf } from '../../core/urn.js';
import { api, useApi } from '../api.js';
import { Graph } from '../flow/Graph.js';
import { productPath, useQueryState } from '../paths.js';
import { useMe } from '../session.js';
import { Action } from '../ui/Action.js';
import { Card, Page } from '../ui/Page.js';
import { Empty, Loaded, Trouble } from '../ui/States.js';
import { Status, timeOfDay, toneOf, When } from '../ui/Status.js';
import { TaskWarnings } from './TaskWarnings.js';
import { usePlanner } from './usePlanner.js';
import { Waits } from './Waits.js';

const LOG_LINES = 1000;

export default function DeploymentPage({ params: { id } }: { params: { id: string } }): ReactNode {
  const query = useApi('GET /deployments/:id', { id }, { isChanging: ({ endedAt }) => !endedAt });
  const { data } = query;
  const about = data && (
    <>
      <Link href={productPath(data.product)}>{nameIn(data.product)}</Link> {data.version} · by {data.createdBy} ·{' '}
      <When at={data.createdAt} /> · <Link href={`/plans/${data.planId}`}>its plan</Link>
    </>
  );

  return (
    <Page
      title={data ? `Deployment: ${data.operation} in ${data.environment}` : 'Deployment'}
      badge={<span role="status">{data && <Status of={data.status} />}</span>}
      about={about}
      actions={data && <Actions deployment={data} />}
    >
      <Loaded query={query}>{(deployment) => <Content deployment={deployment} />}</Loaded>
    </Page>
  );
}

function Content({ deployment }: { deployment: Deployment }): ReactNode {
  const [{ task: chosen }, set] = useQueryState();
  const { tasks, error, rollbackId, endedAt } = deployment;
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
      {error && <Trouble error={error} />}
      <Waits reasons={deployment.waitsFor} />
      {rollbackId && (
        <p className="notice" data-tone="warn">
          Its failure started <Link href={`/deployments/${rollbackId}`}>a rollback</Link>.
        </p>
      )}
      <Card title={tasks.length > 0 ? `${done} of ${tasks.length} tasks done` : 'Tasks'}>
        <TaskWarnings tasks={tasks} />
        {tasks.length > 0 ? (
          <Graph label="Tasks" nodes={nodes} edges={edges} chosen={chosen} onChoose={(id) => set({ task: id })} />
        ) : (
          <Empty title={endedAt ? 'No task ran' : 'It has not begun'} />
        )}
      </Card>
      {tasks.length > 0 && <Logs key={endedAt} deployment={deployment} task={task} />}
    </>
  );
}

function Logs({ deployment: { id, endedAt }, task }: { deployment: Deployment; task: Task | undefined }): ReactNode {
  const logs = useApi(
    'GET /deployments/:id/logs',
    { id, component: task?.componentId, limit: LOG_LINES },
    { isChanging: () => !endedAt },
  );
  return (
    <Card title={task ? `Logs of ${task.name}` : 'Logs'} actions={task && <Status of={task.status} />}>
      {task?.reason && <p className="muted">{task.reason}</p>}
      {task?.error && <Trouble error={task.error} />}
      <Loaded query={logs}>
        {({ items, nextCursor }) =>
          items.length === 0 ? (
            <Empty title="Nothing has been logged" />
          ) : (
            <pre>
              {items
                .map(
                  (line) =>
                    `${timeOfDay(line.timestamp)} ${line.level.padEnd(7)} ${shortNameOf(line.componentId)}: ${line.message}\n`,
                )
                .join('')}
              {nextCursor && 'There is more. Choose a task, or run: meshwright logs'}
            </pre>
          )
        }
      </Loaded>
    </Card>
  );
}

function Actions({ deployment }: { deployment: Deployment }): ReactNode {
  const { id, product, environment, status, endedAt, cancelRequested, workflowUrl } = deployment;
  const plan = usePlanner();
  const mayRun = useMe().can('deployments.run', deployment);
  // Resume and rollback act on the product as it is now, so they are offered on its latest deployment only.
  const isLatest = useApi('GET /deployments', { product, environment, limit: 1 }).data?.items[0]?.id === id;
  const mayGoOn = mayRun && isLatest && endedAt !== undefined && status !== 'refused';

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
      {mayGoOn && <Action label="Roll back" run={() => plan({ operation: 'rollback', product, environment })} />}
      {mayGoOn && status !== 'succeeded' && (
        <Action label="Resume" tone="primary" run={() => plan({ operation: 'resume', product, environment })} />
      )}
    </>
  );
}
