import { backOff, earliest } from '../../core/backOff.js';
import { platform } from '../../core/identity/rights.js';
import { redactData, redactorOf, secretsOfHeaders, shorten } from '../../core/redact.js';
import { isMapping, textOf, valueAt } from '../../core/yaml/data.js';
import { readJson } from '../../core/yaml/json.js';
import type { Hook } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { toJson } from '../database/json.js';
import { refOf } from '../deployed/units.js';
import { announceRequest, findRequest, lockRequest, type RequestRow } from '../grants/rows.js';
import { recordHookRuling } from './decisions.js';

const CALL_TIME = 30_000;
const LONGEST_PAUSE = 10 * 60_000;
const DAY = 86_400_000;

/** Does what is due of a request: calls, reminders and time-outs. It says when more will be, if ever. */
export async function decideAccess(context: Context, id: string): Promise<Date | null> {
  const isDue = (time: Date | null) => time !== null && time.getTime() <= Date.now();
  const before = await findRequest(context, id);
  if (before.status !== 'pending') return null;
  await Promise.all(
    before.hooks
      .filter(({ sendAt, deadline }) => isDue(sendAt) && !isDue(deadline))
      .map((hook) => callHook(context, before, hook)),
  );

  return context.atomically(async (context) => {
    const { db, settings } = context;
    const request = await lockRequest(context, id);
    const waiting = request.hooks.filter(({ status }) => status === 'waiting');
    const late = waiting.find(({ deadline }) => isDue(deadline));
    if (late)
      await recordHookRuling(context, request, late.id, {
        status: 'timed-out',
        by: platform.ref,
        note: late.note ?? 'Nobody decided in time',
      });
    if (late || request.status !== 'pending') return null;

    for (const hook of waiting.filter(({ remindAt }) => isDue(remindAt))) {
      hook.remindAt = new Date(Date.now() + (settings.access.hooks[hook.position]?.remindEvery ?? DAY));
      await db.hook.updateMany({ where: { id: hook.id }, data: { remindAt: hook.remindAt } });
      const data = { waitsFor: hook.target === null ? undefined : new URL(hook.target).host };
      await announceRequest(context, request, { type: 'access.reminded', actor: platform.ref, data });
    }
    const dueAt = earliest(waiting.flatMap(({ sendAt, remindAt, deadline }) => [sendAt, remindAt, deadline]));
    await db.accessRequest.updateMany({ where: { id }, data: { dueAt } });
    return dueAt;
  });
}

/** A repeated call has the same `X-Request-ID`, so that the service can tell. */
async function callHook(context: Context, request: RequestRow, { id, target, respondToUrl }: Hook): Promise<void> {
  const { headers = {} } = context.settings.access.hooks.find((hook) => hook.target === target) ?? {};
  const { identities, reason: motivation, createdBy: requester, target: resource, ports, ttl, consumers } = request;
  const ours = {
    identities,
    verb: 'grant',
    requestId: request.id,
    requester,
    resource,
    ...refOf(request.unit),
    ports,
    ttl,
    consumers,
    unmasked: request.unmasked || undefined,
  };
  const body = { respondToUrl, fields: { motivation, ...(request.fields as object), ...ours } };
  const result = await context.http.send({
    method: 'POST',
    url: target ?? '',
    headers: { ...headers, 'X-Request-ID': id },
    body: [Buffer.from(JSON.stringify(body))],
    timeout: CALL_TIME,
    maxReplySize: 1024 * 1024,
  });
  const status = result.kind === 'reply' ? result.status : 503;
  const reply = redactData(
    (result.kind === 'reply' && readJson(result.text)) || null,
    redactorOf(secretsOfHeaders(headers)),
  );
  const said = textOf(valueAt(reply, 'error', 'message'));
  const note = shorten(
    result.kind === 'reply'
      ? `The service answered ${status}${said ? `: ${said}` : ''}`
      : `The service gave no answer: ${result.reason}`,
    500,
  );

  await context.atomically(async (context) => {
    const now = await lockRequest(context, request.id);
    const hook = now.hooks.find((it) => it.id === id);
    const update = (data: object) => context.db.hook.update({ where: { id }, data });
    if (hook && status >= 200 && status < 300) {
      const accepted = valueAt(reply, 'hookInfo');
      await update({
        sendAt: null,
        note: null,
        info: toJson({ ...(isMapping(accepted) && accepted), ...(hook.info as object) }),
      });
    } else if (hook?.status !== 'waiting') return;
    else if (status < 500 && ![408, 429].includes(status))
      await recordHookRuling(context, now, id, { status: 'failed', by: platform.ref, note });
    else
      await update({
        note,
        failures: hook.failures + 1,
        sendAt: new Date(Date.now() + backOff(hook.failures, LONGEST_PAUSE)),
      });
  });
}
