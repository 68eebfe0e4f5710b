/** Which of our additions to the protocol an adapter knows. It says so in its answers, and gets no others. */
import type { Addition } from '../../../core/provisioning/protocol.js';
import type { TechAdapter } from '../../../prisma/client/client.js';
import type { Context } from '../../context.js';

/** These bring fields to the requests that come before a component has additions of its own. */
const OF_ADAPTERS: Addition[] = ['preview', 'run'];

export function knows({ additions }: TechAdapter, addition: Addition): boolean {
  return additions.includes(addition);
}

/** An answer from a URL that the adapter has since left says nothing about it. */
export async function noteAdditions({ db }: Context, adapter: TechAdapter, heard: Addition[]): Promise<void> {
  const { id, url } = adapter;
  for (const addition of OF_ADAPTERS.filter((it) => heard.includes(it) && !knows(adapter, it))) {
    const where = { id, url, NOT: { additions: { has: addition } } };
    await db.techAdapter.updateMany({ where, data: { additions: { push: addition } } });
  }
}

export function findPreviewingAdapters({ db }: Context, environment: string): Promise<TechAdapter[]> {
  return db.techAdapter.findMany({ where: { environment, additions: { has: 'preview' } } });
}
