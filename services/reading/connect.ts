import { randomUUID } from 'node:crypto';
import type { Connection, PortRef } from '../../core/access/readingSchemas.js';
import { ConflictError, InputError } from '../../core/errors.js';
import { type Actor, platform } from '../../core/identity/rights.js';
import { formatDuration, requireDuration } from '../../core/quantities.js';
import { Credentials } from '../../core/reading/protocol.js';
import type { Context } from '../context.js';
import { refOf } from '../deployed/units.js';
import { appendEvent } from '../events/events.js';
import { beginEndingLogins } from '../grants/beginEndingLogins.js';
import { madeBy } from './endLogin.js';
import { openPort } from './openPort.js';

const MOST_LOGINS = 20;

/**
 * Makes the actor a new login. Their earlier ones go on until they end, so a service can change over with no gap. The
 * row comes first, so that a login whose making we never hear of is still removed.
 */
export async function connect(
  context: Context,
  actor: Actor,
  { ttl, ...ref }: PortRef & { ttl?: string },
): Promise<Connection> {
  const { db, settings } = context;
  if (!settings.access.logins.enabled)
    throw new ConflictError('Meshwright makes no logins here', { fix: "Use the company's own login." });
  const expiresAt = new Date(Date.now() + lifetimeOf(context, actor, ttl));
  const { port, ask } = await openPort(context, actor, ref, 'connect');
  await refuseTooMany(context, actor);

  const id = randomUUID();
  const place = { ...refOf(port.unit), port: port.componentId };
  const dueAt = madeBy(context, new Date());
  await db.login.create({
    data: { id, person: actor.ref, ...place, adapterId: port.adapterId, expiresAt, dueAt },
  });
  const credentials = await ask(Credentials, { loginId: id, expiresAt }).catch(async (error: unknown) => {
    await context.atomically((context) => beginEndingLogins(context, { id }, platform));
    throw error;
  });

  // An engine may allow less time than was asked for.
  const end = new Date(credentials.expiresAt);
  const { user, irrevocable } = credentials;
  const { endedBy } = await context.atomically(async (context) => {
    // If it was ended meanwhile, the adapter may have heard of that before it made the login, and must hear it again.
    const made = { user, irrevocable, expiresAt: end, endedAt: null, dueAt: new Date() };
    const login = await context.db.login.update({ where: { id }, data: made });
    const data = { ...place, loginId: id, user, expiresAt: end };
    await appendEvent(context, { type: 'login.made', actor: actor.ref, subject: id, data });
    await context.jobs.wake('endLogin', id);
    return login;
  });
  if (endedBy !== null) throw new ConflictError(`${endedBy} ended the login while it was being made`);
  return { id, status: 'active', ...credentials };
}

function lifetimeOf({ settings }: Context, { ref }: Actor, ttl: string | undefined): number {
  const { logins } = settings.access;
  const isService = ref.startsWith('service:');
  const longest = isService ? logins.serviceMaxTtl : logins.maxTtl;
  if (ttl === undefined) return isService ? longest : Math.min(logins.ttl, longest);
  const lifetime = requireDuration(ttl);
  if (lifetime <= longest) return lifetime;
  throw new InputError(`A login of yours lasts at most ${formatDuration(longest)}`, {
    fix: isService ? 'Give a duration up to that.' : "Give a duration up to that, or connect with a service's token.",
  });
}

async function refuseTooMany({ db }: Context, { ref }: Actor): Promise<void> {
  const held = await db.login.count({ where: { person: ref, endedBy: null, expiresAt: { gt: new Date() } } });
  if (held < MOST_LOGINS) return;
  throw new ConflictError(`${ref} has ${held} logins already`, {
    fix: 'End one. "meshwright access logins" lists them.',
  });
}
