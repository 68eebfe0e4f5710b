import { ADMINISTRATOR, principalOf, shortRef } from '../../core/identity/names.js';
import type { Audience, Facts } from '../../core/notifications/noticeOf.js';
import { keyOf } from '../../core/urn.js';
import { textOf, valueAt } from '../../core/yaml/data.js';
import { serving } from '../access/deputies.js';
import { entityIn } from '../catalog/store/rows.js';
import type { Context } from '../context.js';
import { affectedBy } from '../contracts/affected.js';
import { queryRows, Text } from '../database/queryRows.js';

/** Users and groups, as `user:name`. */
export async function recipientsOf(context: Context, audiences: Audience[], facts: Facts): Promise<string[]> {
  const found = await Promise.all(audiences.map((audience) => membersOf(context, audience, facts)));
  return [
    ...new Set(
      found.flat().flatMap((ref) => (ref && /^(?:user|group):[^\s:]+$/.test(ref) ? keyOf(shortRef(ref)) : [])),
    ),
  ];
}

async function membersOf(context: Context, audience: Audience, facts: Facts): Promise<(string | null | undefined)[]> {
  if (audience === 'people') return facts.people ?? [];
  if (audience === 'actor') return [facts.actor];
  if (audience === 'consumers') return consumersOf(context, facts);
  if (audience === 'named-teams') {
    const teams = (facts.products ?? []).map((product) => membersOf(context, 'team', { ...facts, product }));
    return (await Promise.all(teams)).flat();
  }
  const { db, settings } = context;
  const product = keyOf(facts.product);
  const { owner, developers } = (await db.ownership.findUnique({ where: { product } })) ?? {};
  const owners = owner ? [owner] : [ADMINISTRATOR, ...settings.auth.administrators];
  if (audience === 'team') return [...owners, developers];
  return [...owners, ...(await db.deputy.findMany({ where: { product, ...serving() } })).map(({ subject }) => subject)];
}

/** Those who hold a grant, and the teams of the products that read it. */
async function consumersOf(context: Context, { product, environment, port, ports }: Facts): Promise<(string | null)[]> {
  const { products, holders } = await affectedBy(context, {
    product,
    environment,
    keys: port === undefined ? ports : [keyOf(port)],
  });
  const teams = await context.db.ownership.findMany({
    where: { product: { in: products.filter(({ depth }) => depth === 1).map(({ id }) => id) } },
  });
  return [...holders.map(({ identity }) => identity), ...teams.flatMap(({ owner, developers }) => [owner, developers])];
}

/** A group with an address of its own gets one mail. Of any other, each member does. */
export async function addressesOf(context: Context, recipients: string[]): Promise<string[]> {
  const { db } = context;
  const addresses = new Set<string>();
  const queue = new Set(recipients.map(principalOf));
  for (const ref of queue) {
    const account = await db.account.findUnique({ where: { ref } });
    const entity = await db.entity.findFirst({ where: { ref, active: true }, select: { document: true } });
    const address =
      account?.email || (entity && textOf(valueAt(entityIn(entity).document, 'spec', 'profile', 'email')));
    if (address && account?.active !== false) addresses.add(address.toLowerCase());
    if (address || !ref.startsWith('group:')) continue;
    const members = await queryRows(db, { ref: Text })`
      SELECT source COLLATE "C" AS ref FROM "Relation" WHERE target = ${ref} AND type IN ('memberOf', 'childOf')
      UNION SELECT target FROM "Relation" WHERE source = ${ref} AND type IN ('hasMember', 'parentOf')
      UNION SELECT unnest(members) FROM "Team" WHERE ref = ${ref}
      UNION SELECT ref FROM "Account" WHERE ${ref} = ANY("claimGroups")`;
    for (const member of members) queue.add(member.ref);
  }
  return [...addresses].filter((address) => /^[^\s@,<>"]+@[^\s@,<>"]+$/.test(address));
}
