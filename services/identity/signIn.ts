/** The ways into a session, and the way from a session to a command line. */
import { randomBytes, randomInt } from 'node:crypto';
import { sha256 } from '../../clients/sha256.js';
import { ForbiddenError, NotFoundError, UnauthenticatedError } from '../../core/errors.js';
import { ADMINISTRATOR, shortRef } from '../../core/identity/names.js';
import { type Actor, authorize } from '../../core/identity/rights.js';
import type { Context } from '../context.js';
import { appendEvent } from '../events/events.js';
import { issue } from './tokens.js';

export interface Session {
  token: string;
  expiresAt: Date;
}

const MINUTE = 60_000;
const CODE_LETTERS = 'BCDFGHJKLMNPQRSTVWXZ';

export async function startSession(context: Context, ref: string, way: string): Promise<Session> {
  const subject = shortRef(ref);
  const expiresAt = new Date(Date.now() + context.settings.auth.sessionTime);
  const { token } = await issue(context, { kind: 'session', name: way, subject, createdBy: subject, expiresAt });
  return { token, expiresAt };
}

/** The secret of a link that signs the built-in administrator in, once. */
export async function createSignInLink({ db }: Context): Promise<string> {
  const secret = randomBytes(32).toString('base64url');
  await db.signIn.create({
    data: { hash: sha256(`link ${secret}`), subject: ADMINISTRATOR, expiresAt: inMinutes(60) },
  });
  return secret;
}

export function requestSignInLink(context: Context, { credential }: Actor): Promise<string> {
  if (credential?.kind === 'admin') return createSignInLink(context);
  throw new ForbiddenError("Only the administrator's token from the data folder can ask for a sign-in link");
}

export async function followSignInLink(context: Context, secret: string): Promise<Session> {
  const session = await context.atomically(async (context) => {
    const { count } = await context.db.signIn.deleteMany({ where: { hash: sha256(`link ${secret}`), ...isOpen() } });
    return count > 0 ? startSession(context, ADMINISTRATOR, 'One-time link') : undefined;
  });
  if (session) return session;
  const reason = 'This link has been used, or has expired';
  await appendEvent(context, {
    type: 'sign-in.refused',
    actor: 'anonymous',
    subject: shortRef(ADMINISTRATOR),
    outcome: 'denied',
    data: { reason },
  });
  throw new UnauthenticatedError(reason, { code: 'link-used' });
}

/** A command line shows `userCode`, which a person confirms in a browser, and then collects its token with `secret`. */
export async function startDeviceSignIn({ db }: Context): Promise<{ secret: string; userCode: string }> {
  const half = () => Array.from({ length: 4 }, () => CODE_LETTERS.charAt(randomInt(CODE_LETTERS.length))).join('');
  const secret = randomBytes(32).toString('base64url');
  const userCode = `${half()}-${half()}`;
  await db.signIn.create({ data: { hash: sha256(`device ${secret}`), userCode, expiresAt: inMinutes(10) } });
  return { secret, userCode };
}

export async function confirmDevice(context: Context, actor: Actor, code: string): Promise<void> {
  authorize(actor, 'tokens.own');
  if (actor.credential?.kind !== 'session')
    throw new ForbiddenError('A command line is confirmed in a browser, not with a token');
  const where = { userCode: code.trim().toUpperCase(), subject: null, ...isOpen() };
  const { count } = await context.db.signIn.updateMany({ where, data: { subject: actor.ref } });
  if (count === 0)
    throw new NotFoundError('No command line is waiting with that code', { fix: 'Run "meshwright login" again.' });
}

/** Waits up to 20 seconds for the confirmation, and gives `undefined` if there is none yet. */
export async function collectDeviceToken(context: Context, secret: string): Promise<string | undefined> {
  const hash = sha256(`device ${secret}`);
  const look = () => context.db.signIn.findFirst({ where: { hash, ...isOpen() } });
  const attempt = await context.wakeups.watch({
    subject: hash,
    seconds: 20,
    look,
    isNews: (it) => it?.subject !== null,
  });
  if (!attempt) throw new UnauthenticatedError('The sign-in has expired', { fix: 'Run "meshwright login" again.' });
  const { subject } = attempt;
  if (subject === null) return undefined;
  return context.atomically(async (context) => {
    if ((await context.db.signIn.deleteMany({ where: { hash } })).count === 0) return undefined;
    const expiresAt = inMinutes(30 * 24 * 60);
    return (
      await issue(context, { kind: 'personal', name: 'meshwright login', subject, createdBy: subject, expiresAt })
    ).token;
  });
}

export async function sweepSignIns({ db }: Context): Promise<void> {
  const past = { lt: new Date() };
  await db.signIn.deleteMany({ where: { expiresAt: past } });
  await db.token.deleteMany({ where: { kind: 'session', expiresAt: past } });
  await db.oAuthSecret.deleteMany({ where: { expiresAt: past } });
  await db.oAuthClient.deleteMany({ where: { expiresAt: past } });
  await db.rateWindow.deleteMany({ where: { endsAt: past } });
}

function inMinutes(minutes: number): Date {
  return new Date(Date.now() + minutes * MINUTE);
}

function isOpen() {
  return { expiresAt: { gt: new Date() } };
}
