/** Somebody's access to a port as a whole: their own grants, those of their groups, and what they have asked for. */

import type { PortAccess, PortRef } from '../../core/access/readingSchemas.js';
import type { Grant } from '../../core/access/schemas.js';
import { nameOfIdentity } from '../../core/identity/directory.js';
import { principalOf, shortRef } from '../../core/identity/names.js';
import { type Actor, authorize } from '../../core/identity/rights.js';
import { enforcedMasksIn } from '../../core/reading/masks.js';
import { rowsForIn, seesRows } from '../../core/reading/rowRules.js';
import type { Context } from '../context.js';
import { refOf } from '../deployed/units.js';
import { actorFor } from '../identity/actorFor.js';
import { findPort, type PortRow } from './findPort.js';
import { grantedTo, grantOf, LIVE, requestOf, WITH_PORT, WITH_PROGRESS } from './rows.js';

/** With `wait`, it first gives the adapter that long to confirm what is under way. */
export async function getPortAccess(
  context: Context,
  actor: Actor,
  { identity = actor.ref, wait, ...ref }: PortRef & { identity?: string; wait?: number },
): Promise<PortAccess> {
  const port = await findPort(context, ref);
  const name = shortRef(principalOf(identity));
  if (name !== actor.ref) authorize(actor, 'access.read', refOf(port.unit));
  const groups = (name === actor.ref ? actor : await actorFor(context, name))?.groups ?? [];
  return context.wakeups.watch({
    subject: port.componentId,
    seconds: wait,
    look: () => accessTo(context, port, { name, groups }),
    isNews: ({ grants }) => grants.every(({ status }) => status === 'active'),
  });
}

/** The grants that let somebody into a port, or are about to, or are about to stop. */
export async function grantsHeldBy(context: Context, port: { id: string }, name: string): Promise<Grant[]> {
  const asMember = { members: { some: { person: name, endedAt: null } } };
  const where = { aclId: port.id, ...LIVE, OR: [grantedTo([name]), asMember] };
  return (await context.db.grant.findMany({ where, include: WITH_PORT, orderBy: { number: 'asc' } })).map(grantOf);
}

async function accessTo(
  context: Context,
  port: PortRow,
  { name, groups }: { name: string; groups: readonly string[] },
): Promise<PortAccess> {
  const { db, settings } = context;
  const names = [name, ...groups];
  // A group's grant has no members on record until it is confirmed.
  const coming = await db.grant.findMany({
    where: { aclId: port.id, status: 'granting', ...grantedTo(groups) },
    include: WITH_PORT,
  });
  const grants = [...(await grantsHeldBy(context, port, name)), ...coming.map(grantOf)];
  const open = await db.accessRequest.findMany({
    where: { unitId: port.unitId, status: 'pending', aclIds: { has: port.id } },
    include: WITH_PROGRESS,
    orderBy: { number: 'asc' },
  });
  const pending = open.filter(({ identities }) => identities.some((it) => names.includes(nameOfIdentity(it))));

  const active = grants.filter(({ status }) => status === 'active');
  const ends = active.map(({ expiresAt }) => expiresAt);
  const rowsFor = rowsForIn(port.publicInfo);
  const strongest = (['active', 'granting', 'revoking'] as const).find((it) =>
    grants.some(({ status }) => status === it),
  );
  return {
    port: port.componentId,
    ...refOf(port.unit),
    identity: name,
    status: strongest ?? (pending.length > 0 ? 'pending' : 'none'),
    until: ends.includes(undefined) ? undefined : ends.sort().at(-1),
    unmasked: active.some(({ unmasked }) => unmasked),
    masked: [...enforcedMasksIn(port.publicInfo).keys()],
    rowsFor,
    seesRows: seesRows(rowsFor, names),
    grants,
    pending: pending.map(requestOf),
    offers: {
      connect: settings.access.logins.enabled && port.additions.includes('connect'),
      query: port.additions.includes('query'),
    },
  };
}
