import type { Client } from '../api-client/createClient.js';
import { type Deployment, isActive } from '../core/provisioning/schemas.js';
import { patiently } from './connect.js';
import { renderCancel, renderWaits } from './render/deployment.js';
import { type Progress, showProgress, type TaskNews } from './render/progress.js';
import { tell } from './terminal.js';

/** Warnings are no events, so the deployment is read this often even while events keep coming. */
const READ_EVERY = 3000;

/** Shows a deployment's progress until it ends, and returns it as it ended. */
export async function followDeployment(api: Client, id: string): Promise<Deployment> {
  const read = () => patiently(() => api('GET /deployments/:id', { id }));
  let progress: Progress | undefined;
  let cursor: string | undefined;
  let toldWaits: string | undefined;
  let readAt = Date.now();
  try {
    for (;;) {
      const page = await patiently(() => api('GET /deployments/:id/events', { id, cursor, wait: 3 }));
      cursor = page.nextCursor;
      for (const { type, data, at } of page.items) {
        if (type === 'deployment.began') progress = showProgress(Number(data.tasks));
        if (type.startsWith('task.')) progress?.show(data as TaskNews, Date.parse(at));
        if (type === 'deployment.ended') return await read();
      }
      const isQuiet = page.items.length === 0;
      if (!isQuiet && Date.now() - readAt < READ_EVERY) continue;
      const deployment = await read();
      readAt = Date.now();
      if (isQuiet && !isActive(deployment)) return deployment;
      for (const { id: taskId, warning } of deployment.tasks) if (warning) progress?.warn(taskId, warning.message);
      const waits = isQuiet && (renderCancel(deployment) ?? renderWaits(deployment));
      if (waits && waits !== toldWaits) tell((toldWaits = waits));
    }
  } finally {
    progress?.close();
  }
}
