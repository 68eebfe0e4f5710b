import { callAdapter } from '../../clients/techAdapter/callAdapter.js';
import { presentable } from '../../clients/techAdapter/readAnswer.js';
import { backOff } from '../../core/backOff.js';
import { platform } from '../../core/identity/rights.js';
import { redactorOf, secretsOfHeaders } from '../../core/redact.js';
import type { Login } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { appendEvent } from '../events/events.js';
import { onCallsTo, reasonsToWait } from '../holds/waitForHolds.js';
import { connectionTo } from '../provisioning/adapters/connections.js';

const LONGEST_PAUSE = 5 * 60_000;

/** A login that is not made by then has lost its request, as in a crash. Nobody has its password, or can list it. */
export function madeBy({ settings }: Context, askedAt: Date): Date {
  return new Date(askedAt.getTime() + 2 * settings.limits.adapterCallTime);
}

/** An engine refuses an expired password, but keeps its connections. So the adapter is told of each login's end. */
export async function endLogin(context: Context, id: string, signal?: AbortSignal): Promise<Date | null> {
  const { db } = context;
  const login = await db.login.findUnique({ where: { id } });
  if (!login || login.endedAt) return null;
  if (login.user === null && login.endedBy === null) {
    const dueAt = madeBy(context, login.createdAt);
    if (dueAt.getTime() > Date.now()) return dueAt;
    await db.login.updateMany({ where: { id, user: null, endedBy: null }, data: { endedBy: platform.ref } });
    return endLogin(context, id, signal);
  }
  if ((login.endedBy === null || login.irrevocable) && login.expiresAt.getTime() > Date.now()) {
    await db.login.updateMany({ where: { id, endedBy: login.endedBy }, data: { dueAt: login.expiresAt } });
    return login.expiresAt;
  }

  const error = await disconnect(context, login, signal);
  if (error !== undefined) {
    const dueAt = new Date(Date.now() + backOff(login.failures, LONGEST_PAUSE));
    await db.login.update({ where: { id }, data: { error, failures: login.failures + 1, dueAt } });
    return dueAt;
  }
  await context.atomically(async (context) => {
    const { person: identity, user, product, environment, endedBy } = login;
    await context.db.login.update({ where: { id }, data: { endedAt: new Date(), error: null, dueAt: null } });
    const data = { product, environment, identity, user, loginId: id };
    await appendEvent(context, { type: 'login.ended', actor: endedBy ?? platform.ref, subject: id, data });
  });
  return null;
}

/** Gives the reason, if the adapter has not confirmed it. */
async function disconnect(
  context: Context,
  login: Login,
  signal: AbortSignal | undefined,
): Promise<string | undefined> {
  const { id: loginId, person: identity, adapterId, environment } = login;
  const hold = (await reasonsToWait(context, onCallsTo(environment, [adapterId])))?.[0];
  if (hold) return hold;
  const adapter = await context.db.techAdapter.findFirst({ where: { environment, templateId: adapterId } });
  // With its adapter gone for good, only the expiry of its password is left to end it.
  if (!adapter)
    return login.expiresAt.getTime() > Date.now() ? `No tech adapter "${adapterId}" is registered` : undefined;

  const connection = { ...connectionTo(context, adapter), isUrgent: true };
  const body = [Buffer.from(JSON.stringify({ identity, loginId }))];
  const reply = await callAdapter(connection, { method: 'POST', route: '/v1/disconnect', body, signal });
  if (reply.kind === 'body') return undefined;
  if (reply.kind === 'token') return 'Its tech adapter answered with a token, and not with a result';
  return presentable(reply.error, redactorOf(secretsOfHeaders(connection.headers))).userMessage;
}
