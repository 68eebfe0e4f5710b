import { sendMail } from '../../clients/mail/sendMail.js';
import { sha256 } from '../../clients/sha256.js';
import { backOff } from '../../core/backOff.js';
import { UnavailableError } from '../../core/errors.js';
import { platform } from '../../core/identity/rights.js';
import type { Message } from '../../core/notifications/schemas.js';
import { webhookBody } from '../../core/notifications/webhookBody.js';
import { shorten } from '../../core/redact.js';
import type { Delivery } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { untilStored } from '../database/untilStored.js';
import { appendEvent } from '../events/events.js';
import { postSigned } from '../events/post.js';
import { type PluginNews, tellPlugin } from '../marketplace/tellPlugin.js';
import { type RunMoment, sendEvent } from '../runs/sendEvent.js';
import { takeShare } from '../workerShares.js';

const LONGEST_PAUSE = 30 * 60_000;
const TRIED_FOR = 3 * 24 * 3_600_000;
const SENDS_AT_ONCE = 8;

/** Tries a delivery if it is due. It says when to try again, if ever. */
export async function deliver(context: Context, id: string, signal?: AbortSignal): Promise<Date | null> {
  const { db, leases } = context;
  const delivery = await db.delivery.findUnique({ where: { id } });
  if (!delivery?.dueAt || delivery.dueAt.getTime() > Date.now()) return delivery?.dueAt ?? null;
  const { channel, target, failures, createdAt } = delivery;
  takeShare(context, channel === 'email' ? 'the mail server' : `the ${channel} ${target.slice(0, 8)}`);
  try {
    const turn = { name: `send ${channel === 'email' ? channel : target}`, slots: SENDS_AT_ONCE, signal };
    await leases.hold({ name: `delivery ${id}`, signal }, () => leases.hold(turn, () => send(context, delivery)));
    const sent = { status: 'sent', dueAt: null, error: null } as const;
    await untilStored(context, signal, () => db.delivery.updateMany({ where: { id }, data: sent }));
    return null;
  } catch (failure) {
    if (!(failure instanceof UnavailableError)) throw failure;
    const error = shorten(failure.message, 500);
    const dueAt =
      Date.now() - createdAt.getTime() < TRIED_FOR ? new Date(Date.now() + backOff(failures, LONGEST_PAUSE)) : null;
    await db.delivery.updateMany({
      where: { id },
      data: { status: dueAt ? 'pending' : 'failed', failures: failures + 1, dueAt, error },
    });
    const type = dueAt ? 'delivery.delayed' : 'delivery.failed';
    if (failures === 0 || !dueAt)
      await appendEvent(context, {
        type,
        actor: platform.ref,
        subject: id,
        outcome: 'failed',
        data: { channel, error },
      });
    return dueAt;
  }
}

async function send(context: Context, { id, channel, target, payload }: Delivery): Promise<void> {
  const { notifications, marketplace, openLineage, ownUrl } = context.settings;
  const isTarget = ({ url }: { url: string }) => sha256(url) === target;
  const webhook = notifications.webhooks.find(isTarget);
  const plugin = marketplace.plugins.find(isTarget);
  if (channel === 'plugin' && plugin) return tellPlugin(context, plugin, { id, news: payload as PluginNews });
  const backend = openLineage.backends.find(isTarget);
  if (channel === 'openlineage' && backend) return sendEvent(context, backend, payload as unknown as RunMoment);

  const message = { ...(payload as Message), link: ownUrl + (payload as Message).link };
  if (channel === 'webhook' && webhook)
    return postSigned(context, { ...webhook, id, body: webhookBody(webhook.format, message) });
  if (channel !== 'email' || !notifications.smtp)
    throw new UnavailableError(`The configuration no longer has this ${channel}`);
  const text = [message.title, message.text, message.link].filter(Boolean).join('\n\n');
  return sendMail(notifications.smtp, { id, to: target, subject: message.title, text });
}
