import type { Identity } from '../../clients/oidc/createOidcClient.js';
import { ForbiddenError } from '../../core/errors.js';
import { reasonToRefuse } from '../../core/identity/admission.js';
import { groupRefOf, shortRef, userRefOf } from '../../core/identity/names.js';
import type { Account } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { appendEvent } from '../events/events.js';
import { withGroups } from './actorFor.js';
import { findAccounts } from './findAccounts.js';
import { findTeamsNamed } from './findTeamsNamed.js';
import { type Session, startSession } from './signIn.js';

/** Lets in somebody whom the identity provider vouches for. A refusal goes into the audit trail. */
export async function signInAs(context: Context, identity: Identity): Promise<Session> {
  const { issuer, subject, email = subject } = identity;
  if (identity.hasUnlistedGroups)
    context.log.warn({ email }, 'The identity provider left out the groups, which may be too many');
  const claimGroups = await groupsNamed(context, identity.groups);
  try {
    return await context.atomically(async (inner) =>
      startSession(inner, await admit(inner, identity, claimGroups), 'OpenID Connect'),
    );
  } catch (error) {
    if (!(error instanceof ForbiddenError)) throw error;
    await dropLeftGroups(context, identity, claimGroups);
    await appendEvent(context, {
      type: 'sign-in.refused',
      actor: 'anonymous',
      subject: email,
      outcome: 'denied',
      data: { issuer, reason: error.message },
    });
    throw error;
  }
}

/** Where two of SCIM's groups are spelt much the same, the claim of one must not give the rights of the other. */
async function groupsNamed(context: Context, names: string[]): Promise<string[]> {
  const bearers = await findTeamsNamed(context, names);
  const taken = await context.db.team.findMany({
    where: { ref: { in: names.map(groupRefOf) } },
    select: { ref: true },
  });
  return names.map((name) => {
    const plain = groupRefOf(name);
    const isTaken = taken.some(({ ref }) => ref === plain);
    return isTaken ? (bearers.find((team) => team.name === name)?.ref ?? plain) : plain;
  });
}

/** Somebody who is refused may still have tokens, which must not keep the rights of a group that they have left. */
async function dropLeftGroups({ db }: Context, { issuer, subject }: Identity, groups: string[]): Promise<void> {
  const account = await db.account.findUnique({ where: { issuer_subject: { issuer, subject } } });
  if (!account) return;
  const claimGroups = account.claimGroups.filter((group) => groups.includes(group));
  await db.account.update({ where: { id: account.id }, data: { claimGroups } });
}

/** Gives the reference of their account, which it makes if there is none. */
async function admit(context: Context, identity: Identity, claimGroups: string[]): Promise<string> {
  const { db, settings } = context;
  const { issuer, subject, name, hostedDomain } = identity;
  const email = identity.email?.toLowerCase();
  if (email === undefined) {
    throw new ForbiddenError('Your identity provider gave no e-mail address: see auth.oidc.fallbackEmailClaim', {
      code: 'no-email',
    });
  }
  const newRef = userRefOf(email);
  if (!newRef || !identity.isVerified)
    throw new ForbiddenError('Your identity provider gave no verified e-mail address', { code: 'unverified' });

  const account = await findOwnAccount(context, { issuer, subject, email, newRef });
  const ref = account?.ref ?? newRef;
  const groups = await withGroups(context, [ref, ...claimGroups]);
  const isKnown = account !== undefined || settings.auth.administrators.includes(ref);
  const reason = settings.auth.oidc && reasonToRefuse(settings.auth.oidc, { email, hostedDomain, groups, isKnown });
  if (reason) throw new ForbiddenError(reason, { code: 'not-allowed' });

  // Where SCIM describes somebody, it also says what their address is.
  const data = { issuer, subject, displayName: name, claimGroups, email: account?.scim ? account.email : email };
  await (account
    ? db.account.update({ where: { id: account.id }, data })
    : db.account.create({ data: { ...data, ref } }));
  return ref;
}

async function findOwnAccount(
  context: Context,
  { issuer, subject, email, newRef }: Record<'issuer' | 'subject' | 'email' | 'newRef', string>,
): Promise<Account | undefined> {
  const { db } = context;
  const known = await db.account.findUnique({ where: { issuer_subject: { issuer, subject } } });
  const namesakes = await findAccounts(context, [email]);
  const provisioned = namesakes.find((account) => account.subject === null);
  const account = known ?? provisioned;
  if (!account && (namesakes.length > 0 || (await db.account.count({ where: { ref: newRef } })) > 0))
    throw new ForbiddenError(`The name ${shortRef(newRef)} belongs to another account`, { code: 'name-taken' });

  const describedByScim = known?.scim ? known : provisioned;
  if (account?.active === false || describedByScim?.active === false)
    throw new ForbiddenError('Your account has been deactivated', { code: 'deactivated' });
  return account;
}
