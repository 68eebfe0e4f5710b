import type { Context } from '../context.js';

const PREVIEWS_KEPT_FOR = 7 * 24 * 3_600_000;

export async function sweepChanges({ db }: Context): Promise<void> {
  const createdAt = { lt: new Date(Date.now() - PREVIEWS_KEPT_FOR) };
  await db.upgrade.deleteMany({ where: { status: 'previewed', createdAt } });
  await db.fileChange.deleteMany({ where: { status: { in: ['proposed', 'unchanged', 'blocked'] }, createdAt } });
}
