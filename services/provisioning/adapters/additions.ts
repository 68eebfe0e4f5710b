/** Which of our additions to the protocol an adapter knows. It says so in its answers, and gets no others. */
import type { TechAdapter } from '../../../prisma/client/client.js';
import type { Context } from '../../context.js';

const PREVIEW = 'preview';

export function knowsPreviews({ additions }: TechAdapter): boolean {
  return additions.includes(PREVIEW);
}

/** An answer from a URL that the adapter has since left says nothing about it. */
export async function noteKnowsPreviews({ db }: Context, { id, url }: TechAdapter): Promise<void> {
  await db.techAdapter.updateMany({ where: { id, url }, data: { additions: [PREVIEW] } });
}

export function findPreviewingAdapters({ db }: Context, environment: string): Promise<TechAdapter[]> {
  return db.techAdapter.findMany({ where: { environment, additions: { has: PREVIEW } } });
}
