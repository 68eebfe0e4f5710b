import { addTo } from '../addTo.js';
import { shortNameOf } from '../urn.js';
import type { Deployment } from './schemas.js';

const COMPONENTS_NAMED = 3;

export const AFTER_A_CANCEL =
  "A cancel waits for the adapter's last word. If that never comes, an operator can abandon the deployment.";

/** A sentence for each adapter that the deployment's running tasks wait for. */
export function adaptersAtWork({ tasks }: Pick<Deployment, 'tasks'>): string[] {
  const components = new Map<string, string[]>();
  for (const { status, adapterId, componentId } of tasks)
    if (status === 'running') addTo(components, adapterId, shortNameOf(componentId));
  return [...components].map(([adapterId, names]) => {
    const rest = names.length > COMPONENTS_NAMED ? ` and ${names.length - COMPONENTS_NAMED} more` : '';
    return `Waiting for the adapter ${adapterId} to finish ${names.slice(0, COMPONENTS_NAMED).join(', ')}${rest}.`;
  });
}
