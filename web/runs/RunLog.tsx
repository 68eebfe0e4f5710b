import type { ReactNode } from 'react';
import { isUnfinished, type Run } from '../../core/runs/schemas.js';
import { useApi } from '../api.js';
import { Card } from '../ui/Page.js';
import { Empty, Loaded } from '../ui/States.js';
import { timeOfDay } from '../ui/Status.js';

const LINES = 1000;

export function RunLog({ run }: { run: Run }): ReactNode {
  const log = useApi('GET /runs/:id/logs', { id: run.id, limit: LINES }, { isChanging: () => isUnfinished(run) });
  return (
    <Card title="Log">
      <Loaded query={log}>
        {({ items }) =>
          items.length === 0 ? (
            <Empty title="Nothing has been logged" />
          ) : (
            <pre>
              {items.map(({ timestamp, level, message }) => `${timeOfDay(timestamp)} ${level.padEnd(7)} ${message}\n`)}
              {items.length === LINES && `These are its first ${LINES} lines.`}
            </pre>
          )
        }
      </Loaded>
    </Card>
  );
}
