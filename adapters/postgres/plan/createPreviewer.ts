import { LRUCache } from 'lru-cache';
import { AdapterError, type Preview } from '../../../adapters-sdk/index.js';
import type { Request } from '../adapter.js';
import { besideWorkspace } from '../database/workspace.js';
import { digest, keyOf } from '../names.js';
import type { Settings } from '../settings.js';
import { describeLive } from './describeLive.js';
import { previewProduct } from './previewProduct.js';
import { withPlanContext } from './withPlanContext.js';

type Previews = Promise<Map<string, Preview>>;

/** Each component of a plan is validated by itself, and all share one rehearsal of their product. */
export function createPreviewer(url: string, settings: Settings): (request: Request) => Promise<Preview> {
  const rehearsals = new LRUCache<string, Previews>({ max: 100, ttl: 300_000 });

  function rehearse(request: Request): Previews {
    return besideWorkspace(url, request, async (space) => {
      const product = await describeLive(space, request, settings);
      return withPlanContext({ space, request, product, settings }, (context) =>
        previewProduct({ ...context, environment: request.environment }),
      );
    });
  }

  /** Without a plan's id, only requests that overlap can know that they see the same tables. */
  function shared(request: Request): Previews {
    const { planId, removeData, mendDrift, mendAccess, rollback, component } = request;
    const key = digest(
      JSON.stringify([
        request.product,
        planId,
        removeData,
        mendDrift,
        mendAccess,
        rollback,
        component.infrastructureTemplateId,
      ]),
    );
    const known = rehearsals.get(key);
    if (known) return known;
    const previews = rehearse(request);
    const forget = () => void rehearsals.delete(key);
    rehearsals.set(key, previews);
    previews.then(planId === undefined ? forget : undefined, (error: unknown) =>
      error instanceof AdapterError && planId !== undefined ? undefined : forget(),
    );
    return previews;
  }

  return async (request) => {
    const preview = (await shared(request)).get(keyOf(request.component));
    if (!preview) throw new Error(`The rehearsal has left out ${request.component.id}`);
    return request.action === 'unchanged' ? asUnchanged(preview) : preview;
  };
}

/** What does not run cannot fail, but its team should know what would. */
function asUnchanged({ errors = [], warnings = [], lineage }: Preview): Preview {
  return { summary: 'It is not provisioned again', steps: [], warnings: [...errors, ...warnings], lineage };
}
