import { ConflictError, InputError } from '../../core/errors.js';
import { shortRef, userRefOf } from '../../core/identity/names.js';
import type { Actor } from '../../core/identity/rights.js';
import { type Account, Prisma } from '../../prisma/client/client.js';
import { revokeIdentity } from '../access/revoke.js';
import type { Context } from '../context.js';
import { toJson } from '../database/json.js';
import { queryRows, Text } from '../database/queryRows.js';
import { appendEvent } from '../events/events.js';
import type { Directory } from './directory.js';
import { isResource, type Resource, textIn } from './patch.js';

/** People who have only signed in are listed too, so that the provider can find and deactivate them. */
const LISTED = { OR: [{ active: true }, { scim: { not: Prisma.DbNull } }] };

export const users: Directory = {
  name: 'User',
  keys: ['userName', 'externalId', 'emails.value'],

  async list(context, { where: test, skip, take }) {
    const { db } = context;
    const where = { ...LISTED, id: test && { in: await idsMatching(context, test) } };
    const rows = await db.account.findMany({ where, orderBy: { id: 'asc' }, skip, take });
    return { total: await db.account.count({ where }), items: rows.map(resourceOf) };
  },

  async find({ db }, id) {
    const account = await db.account.findFirst({ where: { id, ...LISTED } });
    return account ? resourceOf(account) : undefined;
  },

  async save(context, actor, { id: _id, meta, password, groups, schemas, ...resource }, id) {
    const { db } = context;
    const email = emailOf(resource);
    const ref = userRefOf(email);
    if (!ref || !textIn(resource, 'userName'))
      throw new InputError('A user needs a userName, and an e-mail address', { code: 'invalidValue' });
    const before = await db.account.findUnique({ where: id === undefined ? { ref } : { id } });
    if (id === undefined && before && (before.scim !== null || before.email !== email)) {
      throw new ConflictError(`The name ${shortRef(ref)} belongs to another account`, { code: 'uniqueness' });
    }

    const isBack = id === undefined && before?.active === false;
    // Some providers send "False".
    const active = !/^"?false"?$/i.test(JSON.stringify(resource.active ?? (isBack || (before?.active ?? true))));
    const data = {
      email,
      active,
      displayName: textIn(resource, 'displayName'),
      scim: toJson(resource),
      // The provider gives somebody whom it has made anew another subject.
      ...(isBack && { issuer: null, subject: null, claimGroups: [] }),
    };
    const account = await (before
      ? db.account.update({ where: { id: before.id }, data })
      : db.account.create({ data: { ...data, ref } }));
    const subject = shortRef(account.ref);
    await appendEvent(context, {
      type: before ? 'user.changed' : 'user.created',
      actor: actor.ref,
      subject,
      data: { active },
    });
    if (!active && before?.active !== false) await endAccess(context, actor, account);
    return account.id;
  },

  /** The account stays, inactive, so that nobody else can come to bear its name. */
  async remove(context, actor, id) {
    const { db } = context;
    const account = await db.account.update({ where: { id }, data: { active: false, scim: Prisma.DbNull } });
    await db.$executeRaw`UPDATE "Team" SET members = array_remove(members, ${account.ref}) WHERE ${account.ref} = ANY(members)`;
    await endAccess(context, actor, account);
  },
};

/** Only `externalId` is compared with its case. */
async function idsMatching(
  { db }: Context,
  { attribute, value }: { attribute: string; value: string },
): Promise<string[]> {
  const rows = await queryRows(db, { id: Text })`
    SELECT id::text FROM "Account" WHERE CASE WHEN ${attribute} = 'externalId' THEN scim ->> 'externalId' = ${value}
      ELSE email = ${value.toLowerCase()} OR lower(scim ->> ${attribute}::text) = lower(${value}) END`;
  return rows.map(({ id }) => id);
}

/** Coming back later restores none of this. */
async function endAccess(context: Context, actor: Actor, { ref }: Account): Promise<void> {
  const { db } = context;
  const subject = shortRef(ref);
  const tokens = await db.token.updateMany({ where: { subject, revokedAt: null }, data: { revokedAt: new Date() } });
  const roles = await db.roleAssignment.deleteMany({ where: { subject: ref } });
  await db.signIn.deleteMany({ where: { subject } });
  await db.deputy.deleteMany({ where: { subject: ref } });
  const grants = await revokeIdentity(context, actor, subject);
  const owns = (await db.ownership.findMany({ where: { owner: ref } })).map(({ product }) => product);
  await appendEvent(context, {
    type: 'user.deactivated',
    actor: actor.ref,
    subject,
    data: { tokens: tokens.count, roles: roles.count, grants, owns },
  });
}

function emailOf(resource: Resource): string {
  const emails = [resource.emails].flat().filter(isResource);
  return (
    textIn(emails.find(({ primary }) => primary) ?? emails[0] ?? {}, 'value') ??
    textIn(resource, 'userName') ??
    ''
  ).toLowerCase();
}

function resourceOf({ id, email, displayName, active, scim }: Account): Resource {
  return {
    userName: email,
    displayName: displayName ?? undefined,
    emails: [{ value: email, primary: true }],
    ...(scim as object),
    id,
    active,
  };
}
