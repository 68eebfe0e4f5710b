import { ConflictError, InputError } from '../../core/errors.js';
import { shortRef, userRefOf } from '../../core/identity/names.js';
import type { Actor } from '../../core/identity/rights.js';
import { attributeOf, booleanOf, isResource, type Resource, respelled, textIn } from '../../core/scim/resource.js';
import { type Account, Prisma } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { toJson } from '../database/json.js';
import { queryRows, Text } from '../database/queryRows.js';
import { appendEvent } from '../events/events.js';
import { findAccounts } from '../identity/findAccounts.js';
import type { Directory } from './directory.js';
import { endAccess } from './endAccess.js';

interface User {
  userName: string;
  email: string;
  /** The name that the address would give a new account. */
  ref: string;
  active: boolean | undefined;
  /** What is kept of the resource. */
  attributes: Resource;
}

/** People who have only signed in are listed too, so that the provider can find and deactivate them. */
const LISTED = { OR: [{ active: true }, { scim: { not: Prisma.DbNull } }] };
const NOT_KEPT = ['id', 'meta', 'password', 'groups', 'schemas'];
const READ = ['userName', 'externalId', 'displayName', 'emails', 'active'];

export const users: Directory = {
  name: 'User',

  count: ({ db }) => db.account.count({ where: LISTED }),

  async search(context, { hints, skip, take }) {
    const ids = hints && (await idsFitting(context, hints));
    const where = { ...LISTED, id: ids && { in: ids } };
    return (await context.db.account.findMany({ where, orderBy: { id: 'asc' }, skip, take })).map(resourceOf);
  },

  async save(context, actor, resource, id) {
    const { db } = context;
    const user = readUser(resource);
    const before = await (id === undefined ? findEarlier(context, user) : db.account.findUnique({ where: { id } }));
    await refuseDuplicate(context, user, before);

    const isBack = id === undefined && before?.active === false;
    const active = user.active ?? (isBack || (before?.active ?? true));
    const data = {
      email: user.email,
      active,
      displayName: textIn(user.attributes, 'displayName') ?? (id === undefined ? undefined : null),
      scim: toJson(user.attributes),
      // The provider gives somebody whom it has made anew another subject.
      ...(isBack && { issuer: null, subject: null, claimGroups: [] }),
    };
    const account = await (before
      ? db.account.update({ where: { id: before.id }, data })
      : db.account.create({ data: { ...data, ref: user.ref } }));
    await appendEvent(context, {
      type: before ? 'user.changed' : 'user.created',
      actor: actor.ref,
      subject: shortRef(account.ref),
      data: { active },
    });
    const wasActive = before?.active ?? true;
    if (!active && wasActive) await endAccess(context, actor, account.ref);
    if (!active || !wasActive) await updateDoubles(context, actor, account);
    return account.id;
  },

  /** The account stays, inactive, so that nobody else can come to bear its name. */
  async remove(context, actor, id) {
    const { db } = context;
    const account = await db.account.update({ where: { id }, data: { active: false } });
    await updateDoubles(context, actor, account);
    await db.account.update({ where: { id }, data: { scim: Prisma.DbNull } });
    await db.$executeRaw`UPDATE "Team" SET members = array_remove(members, ${account.ref}) WHERE ${account.ref} = ANY(members)`;
    await endAccess(context, actor, account.ref);
  },
};

function readUser(resource: Resource): User {
  const entries = Object.entries(respelled(resource, [...READ, ...NOT_KEPT]));
  const attributes = Object.fromEntries(entries.filter(([name]) => !NOT_KEPT.includes(name)));
  const userName = textIn(attributes, 'userName');
  const emails = [attributes.emails].flat().filter(isResource);
  const primary = emails.find((it) => booleanOf(attributeOf(it, 'primary'))) ?? emails[0] ?? {};
  const email = (textIn(primary, 'value') ?? userName ?? '').toLowerCase();
  const ref = userRefOf(email);
  if (!ref || !userName)
    throw new InputError('A user needs a userName, and an e-mail address', { code: 'invalidValue' });

  const active = booleanOf(attributes.active);
  if (active === undefined && attributes.active !== undefined && attributes.active !== null)
    throw new InputError('"active" must be true or false', { code: 'invalidValue' });
  return { userName, email, ref, active, attributes };
}

/** The account that a new user has already: from a sign-in, or from before they were deleted. */
async function findEarlier(context: Context, { email, userName, ref, attributes }: User): Promise<Account | null> {
  const { db } = context;
  // Okta's `externalId` is the subject of its sign-ins, and so finds somebody whose address has changed since.
  const subject = textIn(attributes, 'externalId');
  const bySubject = subject === undefined ? [] : await db.account.findMany({ where: { subject } });
  const byAddress = await findAccounts(context, [email, userName]);
  const earlier = [...bySubject, ...byAddress].find(({ scim }) => scim === null);
  if (earlier) return earlier;
  if (await db.account.count({ where: { ref } }))
    throw new ConflictError(`The name ${shortRef(ref)} belongs to another account`, { code: 'uniqueness' });
  return null;
}

/** Only what changes is checked, so that no duplicate from the past can stand in the way of a deactivation. */
async function refuseDuplicate(context: Context, user: User, before: Account | null): Promise<void> {
  const held = before?.scim ? addressesOf(before) : [];
  const fresh = [user.userName.toLowerCase(), user.email].filter((address) => !held.includes(address));
  const other = (await findAccounts(context, fresh)).find(({ id, scim }) => id !== before?.id && scim !== null);
  if (other)
    throw new ConflictError(`${shortRef(other.ref)} has that userName or address already`, { code: 'uniqueness' });
}

/**
 * Somebody who signed in under one address, and was provisioned under another, has two accounts. Once the addresses
 * agree, the one that they use is active only while SCIM's is.
 */
async function updateDoubles(context: Context, actor: Actor, account: Account): Promise<void> {
  if (account.subject !== null) return;
  const { active } = account;
  for (const other of await findAccounts(context, addressesOf(account))) {
    if (other.scim !== null || other.subject === null || other.active === active) continue;
    await context.db.account.update({ where: { id: other.id }, data: { active } });
    const subject = shortRef(other.ref);
    await appendEvent(context, { type: 'user.changed', actor: actor.ref, subject, data: { active } });
    if (!active) await endAccess(context, actor, other.ref);
  }
}

function addressesOf({ email, scim }: Account): string[] {
  const userName = isResource(scim) ? textIn(scim, 'userName') : undefined;
  return [email, userName?.toLowerCase() ?? email];
}

/** `undefined` if no hint is of use. */
async function idsFitting(context: Context, hints: Map<string, string>): Promise<string[] | undefined> {
  const id = hints.get('id');
  if (id !== undefined) return [id];
  const userName = hints.get('username');
  if (userName !== undefined) return (await findAccounts(context, [userName])).map((account) => account.id);

  const externalId = hints.get('externalid');
  const email = hints.get('emails.value');
  if (externalId === undefined && email === undefined) return undefined;
  const rows = await queryRows(context.db, { id: Text })`
    SELECT id::text FROM "Account" WHERE scim ->> 'externalId' = ${externalId ?? null}
      OR lower(email) = lower(${email ?? null}) OR strpos(lower(scim ->> 'emails'), lower(${email ?? null})) > 0`;
  return rows.map((row) => row.id);
}

function resourceOf({ id, email, displayName, active, scim, createdAt }: Account): Resource {
  return {
    userName: email,
    displayName: displayName ?? undefined,
    emails: [{ value: email, type: 'work', primary: true }],
    ...(isResource(scim) && scim),
    id,
    active,
    meta: { created: createdAt.toISOString() },
  };
}
