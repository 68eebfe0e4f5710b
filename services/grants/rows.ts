import type { AccessRequest, Grant } from '../../core/access/schemas.js';
import { NotFoundError } from '../../core/errors.js';
import { spellingsOf } from '../../core/identity/directory.js';
import type { CoordinatorError } from '../../core/provisioning/protocol.js';
import type { Prisma } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { refOf, WITH_UNIT } from '../deployed/units.js';
import { appendEvent } from '../events/events.js';

export const WANTED = { status: { in: ['granting', 'active'] } } satisfies Prisma.GrantWhereInput;
export const LIVE = { status: { in: ['granting', 'active', 'revoking'] } } satisfies Prisma.GrantWhereInput;

export const WITH_PORT = {
  acl: {
    select: { error: true, waitingFor: true, state: { select: { componentId: true, name: true, ...WITH_UNIT } } },
  },
  request: { select: { selfApproved: true, createdBy: true, targetName: true } },
} as const;
export const WITH_PROGRESS = {
  ...WITH_UNIT,
  hooks: { orderBy: { position: 'asc' } },
  grants: { include: WITH_PORT, orderBy: { number: 'asc' } },
} as const;

export type GrantRow = Prisma.GrantGetPayload<{ include: typeof WITH_PORT }>;
export type RequestRow = Prisma.AccessRequestGetPayload<{ include: typeof WITH_PROGRESS }>;

/** The grants to any of these names, however they spell it. Unlike `equals`, `in` takes no `_` for a wildcard. */
export function grantedTo(names: readonly string[]): Prisma.GrantWhereInput {
  return { identity: { in: names.flatMap(spellingsOf), mode: 'insensitive' } };
}

export async function findRequest({ db }: Context, id: string): Promise<RequestRow> {
  const row = await db.accessRequest.findUnique({ where: { id }, include: WITH_PROGRESS });
  if (row) return row;
  throw new NotFoundError(`There is no access request ${id}`, { fix: 'List them with: meshwright access list' });
}

/** Makes all other decisions on the request wait until this transaction ends, and returns it as it now is. */
export async function lockRequest(context: Context, id: string): Promise<RequestRow> {
  await context.db.$executeRaw`SELECT FROM "AccessRequest" WHERE id = ${id}::uuid FOR NO KEY UPDATE`;
  return findRequest(context, id);
}

/** Call it in the transaction that changes grants, before it does. It locks their ACLs, and has each looked at soon. */
export async function touchAcls({ db, jobs }: Context, ids: readonly string[]): Promise<void> {
  for (const id of [...new Set(ids)].sort()) {
    await db.$executeRaw`UPDATE "Acl" SET "dueAt" = now(), "retryAt" = NULL WHERE id = ${id}::uuid`;
    await jobs.wake('syncAccess', id);
  }
}

export function announceRequest(
  context: Context,
  request: RequestRow,
  news: { type: string; actor: string; data?: object },
): Promise<void> {
  const { id, unit, targetName: name, identities, createdBy, reason, ttl, unmasked } = request;
  const data = {
    ...refOf(unit),
    requestId: id,
    name,
    identities,
    reason,
    ttl,
    unmasked,
    people: [createdBy],
    ...news.data,
  };
  return appendEvent(context, { type: news.type, actor: news.actor, subject: id, data });
}

export function announceGrant(
  context: Context,
  grant: GrantRow,
  news: { type: string; actor: string; data?: object },
): Promise<void> {
  const { id, identity, requestId, request, expiresAt, endNote: note } = grant;
  const { componentId: port, name, unit } = grant.acl.state;
  const people = request ? [identity, request.createdBy] : [identity];
  const data = {
    ...refOf(unit),
    port,
    name: request?.targetName ?? name,
    identity,
    requestId,
    grantId: id,
    expiresAt,
    note,
    people,
    ...news.data,
  };
  return appendEvent(context, { type: news.type, actor: news.actor, subject: requestId ?? id, data });
}

export function grantOf({ acl, request, ...row }: GrantRow): Grant {
  const { id, identity, reason, locked, unmasked, approvedBy, expiresAt } = row;
  // Its time may be up while no worker runs.
  const isOverdue =
    expiresAt !== null && expiresAt.getTime() <= Date.now() && ['granting', 'active'].includes(row.status);
  const status = isOverdue ? 'revoking' : row.status;
  const trouble = status === 'granting' || status === 'revoking' ? troubleWith(acl) : undefined;
  return {
    id,
    status,
    identity,
    port: acl.state.componentId,
    ...refOf(acl.state.unit),
    reason,
    locked,
    unmasked,
    approvedBy,
    source: row.source as Grant['source'],
    requestId: row.requestId ?? undefined,
    selfApproved: request?.selfApproved ?? false,
    startedAt: row.startedAt?.toISOString(),
    expiresAt: expiresAt?.toISOString(),
    endedAt: row.endedAt?.toISOString(),
    endedBy: row.endedBy ?? undefined,
    note: trouble ?? row.endNote ?? undefined,
  };
}

function troubleWith({ error, waitingFor }: GrantRow['acl']): string | undefined {
  const lines = [(error as CoordinatorError | null)?.userMessage, waitingFor && `Waiting for ${waitingFor}`];
  return lines.filter(Boolean).join('\n') || undefined;
}

export function requestOf(row: RequestRow): AccessRequest {
  const { id, target, targetName, ports, identities, consumers, reason, selfApproved, createdBy } = row;
  const grants = row.grants.map(grantOf);
  const order = ['granting', 'revoking', 'active', 'revoked', 'expired', 'failed'] as const;
  const status =
    order.find((it) => grants.some((grant) => grant.status === it)) ?? (row.status as AccessRequest['status']);
  return {
    id,
    status,
    target,
    targetName,
    ...refOf(row.unit),
    ports,
    identities,
    consumers,
    reason,
    selfApproved,
    createdBy,
    grants,
    note: row.note ?? grants.find(({ note }) => note)?.note,
    ttl: row.ttl ?? undefined,
    unmasked: row.unmasked,
    displayFields: row.displayFields as AccessRequest['displayFields'],
    hooks: row.hooks.map((hook) => ({
      id: hook.id,
      name: hook.target === null ? 'owner' : new URL(hook.target).host,
      status: hook.status as AccessRequest['hooks'][number]['status'],
      by: hook.by ?? undefined,
      note: hook.note ?? undefined,
      info: hook.info as Record<string, unknown>,
      deadline: hook.deadline.toISOString(),
    })),
    createdAt: row.createdAt.toISOString(),
  };
}
