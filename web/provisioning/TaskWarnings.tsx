import type { ReactNode } from 'react';
import type { Task } from '../../core/provisioning/schemas.js';
import { When } from '../ui/Status.js';

/** The latest warning of each task that is running, such as for whom it waits. */
export function TaskWarnings({ tasks }: { tasks: Task[] }): ReactNode {
  return tasks.map(
    ({ id, name, warning }) =>
      warning && (
        <p key={id} className="notice" role="status" data-tone="warn">
          <strong>{name}</strong>: {warning.message} · <When at={warning.at} />
        </p>
      ),
  );
}
