/** Every way in which a request ends. Each takes the request's lock, so of two at once, one finds it decided. */
import { ConflictError, ForbiddenError, NotFoundError } from '../../core/errors.js';
import { nameOfIdentity } from '../../core/identity/directory.js';
import { type Actor, authorize, isAllowed, platform } from '../../core/identity/rights.js';
import { requireDuration } from '../../core/quantities.js';
import type { Prisma } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { toJson } from '../database/json.js';
import { refOf } from '../deployed/units.js';
import { announceRequest, lockRequest, type RequestRow, touchAcls } from '../grants/rows.js';
import { namesOf } from './namesOf.js';

interface Ruling {
  status: 'approved' | 'rejected' | 'timed-out' | 'failed';
  by: string;
  note?: string;
  selfApproved?: boolean;
}

export async function reviewRequest(
  context: Context,
  actor: Actor,
  { id, approve, note }: { id: string; approve: boolean; note?: string },
): Promise<void> {
  await context.atomically(async (context) => {
    const request = await lockRequest(context, id);
    authorize(actor, 'access.approve', refOf(request.unit));
    const hook = request.hooks.find(({ target }) => target === null);
    if (!hook) throw new ConflictError('Another system decides this request, and not its owner');
    requireOpen(request, hook);
    const selfApproved = approve && (await judgeOwnInterest(context, actor, request));
    await recordHookRuling(context, request, hook.id, {
      status: approve ? 'approved' : 'rejected',
      by: actor.ref,
      note,
      selfApproved,
    });
  });
}

/**
 * Says whether the approver would gain by the request, and refuses if they may not. An owner may approve for a group
 * that they are in, or a request for the whole company would need an administrator.
 */
async function judgeOwnInterest(context: Context, actor: Actor, request: RequestRow): Promise<boolean> {
  const { selves, groups } = await namesOf(context, actor);
  const identities = request.identities.map(nameOfIdentity);
  const isOwn = [request.createdBy, request.sponsor ?? '', ...identities].some((it) => selves.includes(it));
  const group = identities.find((it) => groups.includes(it));
  if (isAllowed(actor, 'access.self-approve')) return isOwn || group !== undefined;

  if (isOwn)
    throw new ForbiddenError('Only an administrator may approve their own request', {
      fix: 'Ask another owner, or a deputy.',
    });
  if (group && !isAllowed(actor, 'access.manage', refOf(request.unit)))
    throw new ForbiddenError(`You are in ${group}, and a deputy may not approve for their own group`, {
      fix: 'Leave it to the owner, or to another deputy.',
    });
  return group !== undefined;
}

/** A service's answer. The same one twice is fine, and it may come before the service has accepted the request. */
export async function answerHook(
  context: Context,
  actor: Actor,
  { id, status: word, hookInfo }: { id: string; status: 'OK' | 'KO'; hookInfo?: object | null },
): Promise<void> {
  authorize(actor, 'access.hooks');
  const found = await context.db.hook.findFirst({ where: { id, target: { not: null } } });
  if (!found) throw new NotFoundError(`There is no hook ${id}`);
  const status = word === 'OK' ? 'approved' : 'rejected';

  await context.atomically(async (context) => {
    const request = await lockRequest(context, found.requestId);
    const hook = request.hooks.find((it) => it.id === id) ?? found;
    if (hook.status === status) return;
    requireOpen(request, hook);
    await context.db.hook.update({ where: { id }, data: { info: toJson({ ...(hook.info as object), ...hookInfo }) } });
    await recordHookRuling(context, request, id, { status, by: `hook:${new URL(hook.target ?? '').host}` });
  });
}

export async function withdrawRequest(context: Context, actor: Actor, id: string): Promise<void> {
  await context.atomically(async (context) => {
    const request = await lockRequest(context, id);
    if (request.createdBy !== actor.ref) authorize(actor, 'access.approve', refOf(request.unit));
    if (request.status !== 'pending') throw new ConflictError(`The request is ${request.status} already`);
    await endRequest(context, request, { status: 'cancelled', by: actor.ref, note: `${actor.ref} withdrew it` });
  });
}

export async function cancelRequests(
  context: Context,
  where: Prisma.AccessRequestWhereInput,
  note: string,
): Promise<void> {
  const open = await context.db.accessRequest.findMany({
    where: { ...where, status: 'pending' },
    select: { id: true },
    orderBy: { id: 'asc' },
  });
  for (const { id } of open) {
    const request = await lockRequest(context, id);
    if (request.status === 'pending')
      await endRequest(context, request, { status: 'cancelled', by: platform.ref, note });
  }
}

function requireOpen({ status, hooks }: RequestRow, hook: RequestRow['hooks'][number]): void {
  if (status !== 'pending') throw new ConflictError(`The request is ${status} already`);
  if (hook.status !== 'waiting') throw new ConflictError(`${hook.by ?? 'Somebody'} has ${hook.status} it already`);
  if (hooks.some((it) => it.status === 'waiting' && it.deadline.getTime() <= Date.now()))
    throw new ConflictError('The request has timed out', { fix: 'Ask for access again.' });
}

/** A request is approved when all its hooks are, and ends with the first that is not. Call it under the request's lock. */
export async function recordHookRuling(
  context: Context,
  request: RequestRow,
  id: string,
  { selfApproved, ...ruling }: Ruling,
): Promise<void> {
  const { db } = context;
  const { status, by, note } = ruling;
  await db.hook.updateMany({ where: { id }, data: { status, by, note: note ?? null, sendAt: null, remindAt: null } });
  if (status !== 'approved') return endRequest(context, request, ruling);

  if (selfApproved) await db.accessRequest.updateMany({ where: { id: request.id }, data: { selfApproved } });
  await announceRequest(context, request, { type: 'access.signed-off', actor: by, data: { note, selfApproved } });
  const others = request.hooks.filter((hook) => hook.id !== id);
  if (others.some((hook) => hook.status === 'waiting')) return;
  if (context.settings.access.invokeUpdateAcl)
    await grantAll(context, request, [...others.flatMap((hook) => hook.by ?? []), by]);
  await endRequest(
    context,
    { ...request, selfApproved: request.selfApproved || selfApproved === true },
    { status, by },
  );
}

async function endRequest(
  context: Context,
  request: RequestRow,
  { status, by, note }: { status: string; by: string; note?: string },
): Promise<void> {
  const { db, jobs, settings } = context;
  await db.accessRequest.updateMany({ where: { id: request.id }, data: { status, note, dueAt: null } });
  await db.hook.updateMany({
    where: { requestId: request.id, status: 'waiting' },
    data: { status: 'skipped', sendAt: null },
  });
  const data = { status, note, selfApproved: request.selfApproved, grants: settings.access.invokeUpdateAcl };
  await announceRequest(context, request, { type: `access.${status}`, actor: by, data });
  await jobs.wake('decideAccess', request.id);
}

async function grantAll(
  context: Context,
  { id: requestId, aclIds, identities, reason, ttl, unmasked }: RequestRow,
  approvedBy: string[],
): Promise<void> {
  const duration = ttl === null ? undefined : requireDuration(ttl);
  const expiresAt = duration && new Date(Date.now() + duration);
  const warnAt =
    duration && new Date(Date.now() + Math.max(duration - context.settings.access.warnBefore, duration * 0.75));
  const terms = {
    requestId,
    reason,
    approvedBy,
    unmasked,
    source: 'request',
    status: 'granting',
    expiresAt: expiresAt || null,
    warnAt: warnAt || null,
  } as const;
  await touchAcls(context, aclIds);
  await context.db.grant.createMany({
    data: aclIds.flatMap((aclId) => identities.map((identity) => ({ ...terms, aclId, identity }))),
  });
}
