import { randomUUID } from 'node:crypto';
import { Type } from 'typebox';
import { sha256 } from '../../clients/sha256.js';
import { factsOf, NOTICED_TYPES, noticeOf } from '../../core/notifications/noticeOf.js';
import type { Message } from '../../core/notifications/schemas.js';
import type { Event } from '../../core/schemas.js';
import type { Context } from '../context.js';
import { toJson } from '../database/json.js';
import { Int8, queryRows } from '../database/queryRows.js';
import { eventOf } from '../events/events.js';
import type { RunMoment } from '../runs/sendEvent.js';
import { addressesOf, recipientsOf } from './recipients.js';

const Int8OrNull = Type.Union([Int8, Type.Null()]);

const NOTIFIER = 'notifier';
const EVENTS_AT_ONCE = 200;
const FOR_PLUGINS = ['product.published', 'product.withdrawn', 'acl.updated'];
const RUN_MOMENTS: Partial<Record<string, RunMoment['moment']>> = { 'run.started': 'start', 'run.ended': 'end' };
const FOLLOWED = [...NOTICED_TYPES, ...FOR_PLUGINS, ...Object.keys(RUN_MOMENTS)];

/** Turns new events into notifications and deliveries. Its bookmark moves in the same transaction, so none is lost or doubled. */
export async function followEvents(context: Context): Promise<void> {
  await context.db.$executeRaw`SELECT number_events()`;
  while (await context.atomically(followSome));
}

async function followSome(context: Context): Promise<boolean> {
  const { db } = context;
  const [span] = await queryRows(db, { from: Int8, to: Int8OrNull })`
    SELECT position AS "from", (SELECT max(position) FROM "Event") AS "to" FROM "Bookmark" WHERE reader = ${NOTIFIER} FOR UPDATE SKIP LOCKED`;
  if (!span?.to || span.to <= span.from) return false;
  const where = { position: { gt: span.from, lte: span.to }, type: { in: FOLLOWED } };
  const rows = await db.event.findMany({ where, orderBy: { position: 'asc' }, take: EVENTS_AT_ONCE });

  // A request for ten ports makes ten events, which say the same to its reader.
  const told = new Set<string>();
  for (const event of rows.map((row) => eventOf(row, row.position))) {
    if (FOR_PLUGINS.includes(event.type)) await tellPlugins(context, event);
    await tellOpenLineage(context, event);
    const notice = noticeOf(event);
    if (!notice) continue;
    const { title, text, link, to } = notice;
    if (event.type.startsWith('grant.') && told.size === told.add(`${title} ${link}`).size) continue;
    const message = { title, text: text ?? '', link, type: event.type, at: event.at };
    await notify(context, message, await recipientsOf(context, to, factsOf(event)));
  }
  const isMore = rows.length === EVENTS_AT_ONCE;
  await db.bookmark.update({
    where: { reader: NOTIFIER },
    data: { position: (isMore && rows.at(-1)?.position) || span.to },
  });
  return isMore;
}

async function notify(context: Context, message: Message, recipients: string[]): Promise<void> {
  const { smtp, webhooks } = context.settings.notifications;
  await context.db.notification.createMany({ data: { ...message, recipients } });
  for (const address of smtp ? await addressesOf(context, recipients) : [])
    await enqueue(context, 'email', address, message);
  for (const { url, types } of webhooks) {
    if (types.length === 0 || types.some((type) => message.type.startsWith(type)))
      await enqueue(context, 'webhook', sha256(url), { ...message, recipients });
  }
}

async function tellPlugins(context: Context, { data: { unitId, descriptorHash, aclId } }: Event): Promise<void> {
  for (const { url } of context.settings.marketplace.plugins)
    await enqueue(context, 'plugin', sha256(url), { unitId, descriptorHash, aclId });
}

/** The tool that makes an external run sends its own events. */
async function tellOpenLineage(context: Context, { type, subject: runId, data }: Event): Promise<void> {
  const moment = RUN_MOMENTS[type];
  if (!moment || data.cause === 'external') return;
  for (const { url } of context.settings.openLineage.backends)
    await enqueue(context, 'openlineage', sha256(url), { runId, moment } satisfies RunMoment);
}

async function enqueue({ db, jobs }: Context, channel: string, target: string, payload: object): Promise<void> {
  const id = randomUUID();
  await db.delivery.createMany({ data: { id, channel, target, payload: toJson(payload) } });
  await jobs.wake('deliver', id);
}
