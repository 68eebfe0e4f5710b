import type { Actor } from '../../core/identity/rights.js';
import type { Notification } from '../../core/notifications/schemas.js';
import type { Page, PageQuery } from '../../core/schemas.js';
import type { Context } from '../context.js';
import { identitiesOf } from '../grants/readAccess.js';
import { numberCursor, pageOf, pageSize } from '../paging.js';

/** Those for you and for your groups, newest first. */
export async function listNotifications(
  context: Context,
  actor: Actor,
  query: PageQuery,
): Promise<Page<Notification> & { unread: number }> {
  const { db } = context;
  const size = pageSize(context, query);
  const seen = Number((await db.bookmark.findUnique({ where: { reader: actor.ref } }))?.position ?? 0);
  const recipients = { hasSome: identitiesOf(actor) };
  const rows = await db.notification.findMany({
    where: { recipients, id: { lt: numberCursor(query) } },
    omit: { recipients: true },
    orderBy: { id: 'desc' },
    take: size + 1,
  });
  return {
    ...pageOf(rows, size, {
      item: (row) => ({ ...row, read: row.id <= seen, at: row.at.toISOString() }),
      cursor: ({ id }) => id,
    }),
    unread: await db.notification.count({ where: { recipients, id: { gt: seen } } }),
  };
}

export async function markRead({ db }: Context, { ref }: Actor, upTo: number): Promise<void> {
  await db.$executeRaw`
    INSERT INTO "Bookmark" AS old VALUES (${ref}, least(${upTo}::bigint, (SELECT coalesce(max(id), 0) FROM "Notification")))
    ON CONFLICT (reader) DO UPDATE SET position = greatest(old.position, excluded.position)`;
}
