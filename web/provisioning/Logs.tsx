import type { ReactNode } from 'react';
import type { Deployment, Task } from '../../core/provisioning/schemas.js';
import { shortNameOf } from '../../core/urn.js';
import { usePages } from '../api.js';
import { Id } from '../ui/Id.js';
import { Card } from '../ui/Page.js';
import { ShowMore } from '../ui/ShowMore.js';
import { Empty, Loaded, Trouble } from '../ui/States.js';
import { Status, timeOfDay } from '../ui/Status.js';

const LINES_AT_ONCE = 1000;
const TONES: Partial<Record<string, string>> = { ERROR: 'bad', WARNING: 'warn' };

/** What the adapters have logged, for one task or for all. */
export function Logs({
  deployment: { id, endedAt },
  task,
}: {
  deployment: Deployment;
  task: Task | undefined;
}): ReactNode {
  const logs = usePages(
    'GET /deployments/:id/logs',
    { id, component: task?.componentId, limit: LINES_AT_ONCE },
    { every: endedAt ? 0 : 1000 },
  );
  return (
    <Card title={task ? `Logs of ${task.name}` : 'Logs'} actions={task && <Status of={task.status} />}>
      {task && <Id of={task.componentId} />}
      {task?.reason && <p className="muted">{task.reason}</p>}
      {task?.error && <Trouble error={task.error} />}
      <Loaded query={logs}>
        {(lines) =>
          lines.length === 0 ? (
            <Empty title="Nothing has been logged" />
          ) : (
            <pre className="task-log" tabIndex={0} role="group" aria-label="Lines of the log">
              {lines.map(({ timestamp, level, componentId, message }, index) => (
                <span key={index} data-tone={TONES[level]}>
                  <span className="muted">{timeOfDay(timestamp)}</span>
                  {` ${level.padEnd(7)} ${shortNameOf(componentId)}: ${message}\n`}
                </span>
              ))}
            </pre>
          )
        }
      </Loaded>
      {logs.hasNextPage && <ShowMore disabled={logs.isFetchingNextPage} onClick={() => void logs.fetchNextPage()} />}
    </Card>
  );
}
